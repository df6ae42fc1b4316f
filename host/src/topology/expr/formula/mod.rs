//! A value as written, with its `${…}` parsed once and filled in for each process or channel.

use std::fmt::Write;

use super::expression::{Expr, Function};
use super::parser;
use super::scope::Scope;
use super::value::{Value, check_size};
use crate::topology::read::error::{At, Result};
use crate::topology::read::texts::FileId;
use crate::topology::read::tree::{Kind, Node};

pub struct Formula<'d> {
    pub node: &'d Node,
    form: Form<'d>,
}

enum Form<'d> {
    Constant(Value),
    /// A string that is only `${…}`, and takes the type of its value.
    Whole(Expr),
    Text(Vec<Piece<'d>>),
    List(Vec<Formula<'d>>),
    Table(Vec<(&'d str, Formula<'d>)>),
}

enum Piece<'d> {
    Literal(&'d str),
    Expr(Expr),
}

impl<'d> Formula<'d> {
    pub fn new(node: &'d Node) -> Result<Self> {
        let form = match &node.kind {
            Kind::Bool(flag) => Form::Constant(Value::Bool(*flag)),
            Kind::Number(number) => Form::Constant(Value::Number(*number)),
            Kind::Text(text) => template(text, node.span.file).at(node.span)?,
            Kind::List(items) => Form::List(items.iter().map(Self::new).collect::<Result<_>>()?),
            Kind::Table(table) => {
                let fields = table.iter().map(|(key, node)| Ok((key, Self::new(node)?)));
                Form::Table(fields.collect::<Result<_>>()?)
            }
        };
        let mut formula = Self { node, form };
        if !formula.is_constant() && !formula.uses(|_| true) {
            formula.form = Form::Constant(formula.fill(Scope::EMPTY).at(node.span)?);
        }
        Ok(formula)
    }

    pub fn optional(node: Option<&'d Node>) -> Result<Option<Self>> {
        node.map(Self::new).transpose()
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.form, Form::Constant(_))
    }

    /// The list, if the formula is `${len(list)}`.
    pub fn measured_list(&self) -> Option<&Expr> {
        match &self.form {
            Form::Whole(Expr::Call(Function::Len, list)) => list.first(),
            _ => None,
        }
    }

    /// Whether it reads a variable whose name passes the test.
    pub fn uses(&self, test: impl Fn(&str) -> bool) -> bool {
        let mut found = false;
        self.visit_variables(&mut |name| found |= test(name));
        found
    }

    pub fn visit_variables<'f>(&'f self, visit: &mut dyn FnMut(&'f str)) {
        match &self.form {
            Form::Constant(_) => {}
            Form::Whole(expr) => expr.visit_variables(visit),
            Form::Text(pieces) => pieces.iter().for_each(|piece| {
                if let Piece::Expr(expr) = piece {
                    expr.visit_variables(visit);
                }
            }),
            Form::List(items) => items.iter().for_each(|item| item.visit_variables(visit)),
            Form::Table(fields) => fields.iter().for_each(|field| field.1.visit_variables(visit)),
        }
    }

    pub fn eval(&self, scope: Scope<'_>) -> Result<Value> {
        match self.form {
            Form::List(_) | Form::Table(_) => self.fill(scope).and_then(|it| it.size().map(|_| it)),
            _ => self.fill(scope),
        }
        .at(self.node.span)
    }

    /// Evaluates and converts, blaming this formula if either fails.
    pub fn read<T>(&self, scope: Scope<'_>, convert: impl Fn(&Value) -> Result<T>) -> Result<T> {
        convert(&self.eval(scope)?).at(self.node.span)
    }

    fn fill(&self, scope: Scope<'_>) -> Result<Value> {
        match &self.form {
            Form::Constant(value) => Ok(value.clone()),
            Form::Whole(expr) => expr.eval(scope),
            Form::Text(pieces) => join(pieces, self.node.span.file, scope),
            Form::List(items) => {
                items.iter().map(|item| item.eval(scope)).collect::<Result<_>>().map(Value::List)
            }
            Form::Table(fields) => {
                let fields = fields.iter().map(|(key, it)| Ok(((*key).into(), it.eval(scope)?)));
                fields.collect::<Result<Vec<_>>>().map(Value::table)
            }
        }
    }
}

fn template(mut text: &str, file: FileId) -> Result<Form<'_>> {
    if !text.contains("${") {
        return Ok(Form::Constant(Value::Text(text.into(), file)));
    }
    let mut pieces = Vec::new();
    while let Some((before, after)) = text.split_once("${") {
        if before.ends_with('$') {
            pieces.extend([Piece::Literal(before), Piece::Literal("{")]);
            text = after;
        } else {
            let (expr, rest) = parser::parse_braced(after, file)?;
            if pieces.is_empty() && before.is_empty() && rest.is_empty() {
                return Ok(Form::Whole(expr));
            }
            pieces.extend([Piece::Literal(before), Piece::Expr(expr)]);
            text = rest;
        }
    }
    pieces.push(Piece::Literal(text));
    Ok(Form::Text(pieces))
}

fn join(pieces: &[Piece<'_>], mut file: FileId, scope: Scope<'_>) -> Result<Value> {
    let mut text = String::new();
    for piece in pieces {
        match piece {
            Piece::Literal(literal) => text += literal,
            Piece::Expr(expr) => {
                let value = expr.eval(scope)?;
                match value {
                    Value::List(_) | Value::Table(_) => {
                        return Err(value.expected("a number or a string to put into the string"));
                    }
                    Value::Text(_, origin) if text.is_empty() => file = origin,
                    _ => {}
                }
                write!(text, "{value}").expect("a string takes any text");
            }
        }
        check_size(text.len())?;
    }
    Ok(Value::Text(text.into(), file))
}

#[cfg(test)]
mod tests;
