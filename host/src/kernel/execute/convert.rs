//! Sending on a channel whose ends have different versions of the message's type.

use parsimony_abi::call::FIRST_TIMER;

use crate::kernel::Cause;
use crate::plugin::ModelPort;
use crate::topology::{Endpoint, Graph};

/// A message as its receiver takes it, unless that is as it was sent.
#[inline]
pub(super) fn convert(
    graph: &Graph,
    (from, to): (Endpoint, Endpoint),
    sent: &[u8],
) -> Result<Option<Vec<u8>>, Cause> {
    if graph.wiring.conversions.by_ports.is_empty() || from.port >= FIRST_TIMER {
        return Ok(None);
    }
    let ports = [from, to].map(|end| ModelPort::new(graph.model(end.process), end.port));
    let Some(converter) = graph.wiring.conversions.by_ports.get(&ports) else { return Ok(None) };
    let taken = converter.convert(sent).map_err(|why| {
        let input = &graph.model(to.process).info.inputs[usize::from(to.port)];
        let (message, receiver, port) = (&input.message, graph.name(to.process), &input.name);
        Cause::Model(format!("its `{message}` for `{receiver}.{port}` does not convert: {why}"))
    })?;
    Ok(Some(taken))
}
