//! `#[model]`: reads the declarations in an `impl` block, and implements `Model` from them.

mod cycle;
mod generate;
mod marker;
mod read;
mod resource;
mod rounds;
mod task;

use proc_macro2::{Span, TokenStream};
use syn::parse::Parser;
use syn::{Attribute, Error, Expr, Ident, ItemImpl, LitStr, Result, Token, Type, Visibility};

use marker::Marker;

pub fn expand(arguments: TokenStream, item: TokenStream) -> Result<TokenStream> {
    let mut block: ItemImpl = syn::parse2(item)?;
    let mut model = Model::default();
    let options = syn::meta::parser(|option| {
        match option.path.require_ident()?.to_string().as_str() {
            "params" => model.params = Some(option.value()?.parse()?),
            "name" => model.name = Some(marker::name(option.value()?.parse()?)?),
            "stops" if option.input.peek(Token![=]) => {
                model.stops = Some(Stops::WithParam(option.value()?.parse()?));
            }
            "stops" => model.stops = Some(Stops::Always),
            "icon" if option.input.peek(Token![=]) => {
                model.icons.push((None, option.value()?.parse()?));
            }
            "icon" => {
                let state;
                syn::parenthesized!(state in option.input);
                model.icons.push((Some(state.parse()?), option.value()?.parse()?));
            }
            _ => return Err(option.error("unknown option; write `#[model(params = Settings)]`")),
        }
        Ok(())
    });
    options.parse2(arguments)?;
    if block.trait_.is_some() || !block.generics.params.is_empty() {
        let message = "`#[model]` goes on a plain `impl Name { … }`, with no trait or generics";
        return Err(Error::new(block.impl_token.span, message));
    }
    model.read(&mut block)?;
    model.check_tasks()?;
    model.check_style()?;
    Ok(model.generate(&block))
}

#[derive(Default)]
struct Model {
    name: Option<LitStr>,
    params: Option<Type>,
    stops: Option<Stops>,
    /// Each with the state that it is for, if any.
    icons: Vec<(Option<LitStr>, Expr)>,
    inputs: Vec<Member>,
    outputs: Vec<Member>,
    timers: Vec<Member>,
    stats: Vec<Member>,
    records: Vec<Member>,
    tasks: Vec<Member>,
    resources: Vec<Member>,
    cycle: Option<(Handler, Marker)>,
    start: Option<Handler>,
    end: Option<Handler>,
    setup: Option<Ident>,
    new: Option<Ident>,
}

impl Model {
    /// The members of each kind, which the ABI numbers apart.
    fn groups(&self) -> [&[Member]; 7] {
        let Self { inputs, outputs, timers, stats, records, tasks, resources, .. } = self;
        [inputs, outputs, timers, stats, records, tasks, resources]
    }
}

/// Which of a model's processes may stop the run.
enum Stops {
    Always,
    WithParam(LitStr),
}

/// A port, a timer, a statistic, a record, a kind of task or a resource.
struct Member {
    marker: Marker,
    /// Its name in topologies and results.
    name: String,
    docs: Vec<Attribute>,
    visibility: Visibility,
    constant: Ident,
    /// The constant's type, with `Self` filled in.
    ty: Type,
    handler: Option<Handler>,
}

#[derive(Clone)]
struct Handler {
    function: Ident,
    /// The type of the message or the timer's value, if it takes one.
    value: Option<Type>,
    /// Where it takes the context, if it does.
    context: Option<Span>,
    /// Where an error about its result belongs.
    result: Span,
}
