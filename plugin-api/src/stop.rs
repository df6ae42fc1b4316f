//! Ending the run from a model.

use parsimony_abi::call::Note;

use crate::{Context, Model};

/// Stopping the run.
impl<M: Model> Context<'_, M> {
    /// Ends the whole run in good order: after every event of the time that lies
    /// `simulation.stop_delay` from now, the end hooks run and the statistics are reported.
    ///
    /// The model must declare this, as `#[model(stops)]`, since parallel engines then hold the other
    /// processes back for it. With `#[model(stops = "limit")]` that holds only for the processes
    /// that are given the parameter `limit`. In an end hook it does nothing.
    #[cold]
    pub fn stop_run(&mut self) {
        self.effects.note(Note::STOP, 0, 0);
    }
}
