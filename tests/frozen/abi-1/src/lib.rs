//! A plugin as release 1.0.0 compiled it, which every later host must load and run.
//!
//! Never edit this folder. `call.rs` and `table.rs` are copies of that release's ABI, and the JSON
//! is spelt out, so nothing here follows a change to `parsimony-abi`.

#![allow(non_local_definitions)]

pub mod call;
mod pinger;
pub mod table;

use abi_stable::export_root_module;
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::std_types::{ROption, RResult, RStr, RString};
use table::{ModelTable, Root, RootRef};

#[export_root_module]
fn root() -> RootRef {
    Root { manifest, model, extension }.leak_into_prefix()
}

extern "C" fn manifest() -> RResult<RString, RString> {
    RResult::ROk(include_str!("manifest.json").into())
}

extern "C" fn model(index: u32) -> ROption<ModelTable> {
    (index == 0).then_some(pinger::TABLE).into()
}

extern "C" fn extension(_: RStr<'_>) -> *const () {
    std::ptr::null()
}
