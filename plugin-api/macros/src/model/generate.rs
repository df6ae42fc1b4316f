//! Writes a model's constants and its `Model` implementation.
//!
//! Tokens carry the span of the declaration that they come from, so that a type error points there.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{ItemImpl, Type};

use super::marker::Role;
use super::{Handler, Member, Model, Stops};
use crate::text;

fn private() -> TokenStream {
    quote!(::parsimony_api::__private)
}

/// A local variable that the author's names cannot collide with, blamed on `place`.
pub fn local(name: &str, place: Span) -> syn::Ident {
    format_ident!("{name}", span = Span::mixed_site().located_at(place))
}

impl Model {
    pub fn generate(&self, block: &ItemImpl) -> TokenStream {
        let (state, private) = (&block.self_ty, private());
        let constants = self.members().map(|(index, member)| member.constant(index));
        let params = self.params.as_ref().map_or(quote!(()), ToTokens::to_token_stream);
        let [inputs, outputs, stats] = [&self.inputs, &self.outputs, &self.stats]
            .map(|members| members.iter().map(|member| &member.name));
        let (declare, lifecycle) = (self.declare(block), self.lifecycle(state));
        let (dispatch, render) = (self.dispatch(), self.render());
        let (runner, style) = match (self.task_style(state), self.process_style(state)) {
            (Some(style), _) => (quote!(Tasks), style),
            (None, Some(style)) => (quote!(Cycles), style),
            (None, None) => (quote!(Handlers), quote!()),
        };
        quote! {
            #block

            #style

            impl #state {
                #(#constants)*
            }

            impl ::parsimony_api::Model for #state {
                type Params = #params;
                type Runner = #private::#runner<Self>;
                const INPUTS: &'static [&'static str] = &[#(#inputs),*];
                const OUTPUTS: &'static [&'static str] = &[#(#outputs),*];
                const STATS: &'static [&'static str] = &[#(#stats),*];
                #declare
                #lifecycle
                #dispatch
                #render
            }
        }
    }

    /// Each member with the number that the ABI knows it by.
    fn members(&self) -> impl Iterator<Item = (TokenStream, &Member)> {
        self.groups().into_iter().flat_map(|members| (0u16..).zip(members)).map(
            |(index, member)| match member.marker.role {
                Role::Timer => (quote!(::parsimony_api::__private::FIRST_TIMER + #index), member),
                Role::Record => (quote!(::parsimony_api::__private::FIRST_RECORD + #index), member),
                _ => (quote!(#index), member),
            },
        )
    }

    fn declare(&self, block: &ItemImpl) -> TokenStream {
        let private = private();
        let name = match (&self.name, &*block.self_ty) {
            (Some(name), _) => name.value(),
            (None, state) => {
                let path = state.to_token_stream().to_string();
                path.rsplit(':').next().unwrap_or_default().trim().into()
            }
        };
        let doc = match text::doc(&block.attrs) {
            doc if doc.is_empty() => quote!(Self::PARSIMONY_DOC),
            doc => quote!(#doc),
        };
        let model = local("model", Span::call_site());
        let members = self.members().map(|(_, member)| member.declare());
        let answers = self.inputs.iter().chain(&self.outputs).filter_map(Member::declare_answers);
        let resume = self.cycle.as_ref().map(|_| quote!(#model.cycle();));
        let stops = self.stops.as_ref().map(|stops| match stops {
            Stops::Always => quote!(#model.stops(::core::option::Option::None);),
            Stops::WithParam(name) => quote!(#model.stops(::core::option::Option::Some(#name));),
        });
        let icons = self.icons.iter().map(|(state, path)| match state {
            Some(state) => quote!(#model.icon(::core::option::Option::Some(#state), &(#path));),
            None => quote!(#model.icon(::core::option::Option::None, &(#path));),
        });
        quote! {
            fn declare() -> #private::Declaration {
                use #private::Undocumented as _;
                let mut #model = #private::Declaration::new(#name, #doc);
                #(#members)*
                #(#answers)*
                #resume
                #stops
                #(#icons)*
                #model
            }
        }
    }

    fn lifecycle(&self, state: &Type) -> TokenStream {
        let call = |function: &syn::Ident| {
            let (params, setup) =
                (local("params", function.span()), local("setup", function.span()));
            quote_spanned!(function.span()=> Self::#function(#params, #setup))
        };
        let prepare = self.setup.as_ref().map_or(quote!(::core::result::Result::Ok(())), call);
        let default =
            quote_spanned!(state.span()=> <#state as ::core::default::Default>::default());
        let create = self.new.as_ref().map_or(default, call);
        let (params, setup) =
            (local("params", Span::call_site()), local("setup", Span::call_site()));
        let prepare = match self.has_tasks() {
            true => quote!(#prepare.and_then(|()| {
                ::parsimony_api::__private::check_sizes::<Self>(#params)
            })),
            false => prepare,
        };
        quote! {
            fn prepare(
                #params: &mut Self::Params,
                #setup: &::parsimony_api::Setup<Self>,
            ) -> ::core::result::Result<(), ::parsimony_api::ParamError> {
                #prepare
            }

            fn create(#params: &Self::Params, #setup: &::parsimony_api::Setup<Self>) -> Self {
                #create
            }
        }
    }

    fn dispatch(&self) -> TokenStream {
        let private = private();
        let hooks = [(quote!(#private::START), &self.start), (quote!(#private::END), &self.end)];
        let events = self.members().filter(|(_, member)| member.marker.role != Role::Task);
        let handlers = events.map(|(entry, member)| (entry, &member.handler)).chain(hooks);
        let (entries, calls): (Vec<_>, Vec<_>) =
            handlers.filter_map(|(entry, handler)| Some((entry, handler.as_ref()?.run()))).unzip();
        let [state, entry, payload, cx] =
            ["state", "entry", "payload", "cx"].map(|name| local(name, Span::call_site()));
        quote! {
            #[inline(always)]
            fn dispatch(
                #state: &mut Self,
                #entry: u16,
                #payload: &[u8],
                #cx: &mut ::parsimony_api::Context<'_, Self>,
            ) -> ::parsimony_api::Result {
                #(if #entry == #entries { return #calls; })*
                ::core::result::Result::Ok(())
            }
        }
    }

    fn render(&self) -> TokenStream {
        let [entry, payload] = ["entry", "payload"].map(|name| local(name, Span::call_site()));
        let has_payload = |role| matches!(role, Role::Input | Role::Timer | Role::Record);
        let arms =
            self.members().filter(|(_, it)| has_payload(it.marker.role)).map(|(number, member)| {
                let value = member.value();
                quote! {
                    if #entry == #number {
                        return ::parsimony_api::__private::render::<#value>(#payload);
                    }
                }
            });
        let holds = self.has_tasks().then(|| {
            quote! {
                if <Self as ::parsimony_api::TaskStyle>::is_alarm(#entry) {
                    return ::parsimony_api::__private::render::<::parsimony_api::__private::Alarm>(#payload);
                }
            }
        });
        quote! {
            fn render(#entry: u16, #payload: &[u8]) -> ::parsimony_api::Result<::std::string::String> {
                #(#arms)*
                #holds
                ::core::result::Result::Ok("null".into())
            }
        }
    }
}

impl Member {
    /// The type that a port, a timer, a record, a task or a store carries.
    fn value(&self) -> Option<&syn::GenericArgument> {
        let Type::Path(path) = &self.ty else { return None };
        match &path.path.segments.last()?.arguments {
            syn::PathArguments::AngleBracketed(arguments) => arguments.args.first(),
            _ => None,
        }
    }

    fn constant(&self, index: TokenStream) -> TokenStream {
        let Self { docs, visibility, constant, ty, .. } = self;
        let priority = self.marker.priority.iter().filter(|_| self.marker.role == Role::Timer);
        let answers = self.marker.answers.as_ref().map(|_| quote!(.for_answers()));
        quote! {
            #(#docs)*
            #visibility const #constant: #ty = <#ty>::declared(#index)#(.priority(#priority))* #answers;
        }
    }

    fn declare_answers(&self) -> Option<TokenStream> {
        let (answered, constant) = (self.marker.answers.as_ref()?, &self.constant);
        let (span, is_input) = (answered.span(), self.marker.role == Role::Input);
        let method = if is_input { quote!(input_answers) } else { quote!(output_answers) };
        let model = local("model", span);
        Some(quote_spanned!(span=> #model.#method(Self::#constant, #answered);))
    }

    fn declare(&self) -> TokenStream {
        let span = self.value().filter(|_| self.marker.role != Role::Stat).span();
        let (model, name, doc) = (local("model", span), &self.name, text::doc(&self.docs));
        let constant =
            format_ident!("{}", self.constant, span = self.constant.span().located_at(span));
        let arity = format_ident!("{}", self.marker.arity);
        let arity = quote!(::parsimony_api::__private::Arity::#arity);
        let unit = match &self.marker.unit {
            Some(unit) => quote!(::core::option::Option::Some(#unit)),
            None => quote!(::core::option::Option::None),
        };
        match self.marker.role {
            Role::Input => {
                quote_spanned!(span=> #model.input(Self::#constant, #name, #doc, #arity);)
            }
            Role::Output => {
                quote_spanned!(span=> #model.output(Self::#constant, #name, #doc, #arity);)
            }
            Role::Timer => quote_spanned!(span=> #model.timer(Self::#constant, #name);),
            Role::Record => quote_spanned!(span=> #model.record(Self::#constant, #name, #doc);),
            Role::Task => quote_spanned!(span=> #model.task(Self::#constant, #name);),
            Role::Resource if self.pool_type() == "Store" => {
                quote_spanned!(span=> #model.store(Self::#constant, #name);)
            }
            Role::Resource => quote!(),
            _ => quote!(#model.stat(Self::#constant, #name, #doc, #unit);),
        }
    }
}

impl Handler {
    pub fn call(&self) -> TokenStream {
        let Self { function, value, context, .. } = self;
        let state = local("state", function.span());
        let value = value.iter().map(|ty| {
            let payload = local("payload", ty.span());
            quote_spanned!(ty.span()=> ::parsimony_api::__private::decode::<#ty>(#payload)?)
        });
        let context = context.iter().map(|span| local("cx", *span));
        quote!(Self::#function(#state #(, #value)* #(, #context)*))
    }

    /// The call, with what it returns as a `Result`.
    fn run(&self) -> TokenStream {
        let (call, outcome) = (self.call(), format_ident!("outcome", span = self.result));
        let convert =
            quote_spanned!(self.result=> ::parsimony_api::__private::Outcome::into_result);
        // The `let` keeps the macro's own span, or clippy would lint it as the author's.
        quote!({
            let #outcome = #call;
            #convert(#outcome)
        })
    }
}
