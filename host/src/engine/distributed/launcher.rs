//! Tells from the environment whether `mpirun` or `srun` started this program.

use std::process::ExitCode;
use std::time::Duration;
use std::{env, thread};

/// With this variable set, a program is on its own whoever started it.
pub const ALONE: &str = "PARSIMONY_NO_MPI";

/// The variables for the number of ranks and for one's own: of Open MPI; MVAPICH; MPICH and Intel
/// MPI; Slurm. Slurm is last, since inside an allocation the others start their helpers with it.
const VARIABLES: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
];

/// Time enough for a launcher to end the job after the first rank has failed.
const FIRST_RANKS_TURN: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug)]
pub struct Launched {
    pub ranks: usize,
    rank: usize,
}

impl Launched {
    pub fn detect() -> Option<Self> {
        if env::var_os(ALONE).is_some_and(|value| !value.is_empty()) {
            return None;
        }
        let number = |name| env::var(name).ok()?.parse().ok();
        VARIABLES.into_iter().find_map(|(ranks, rank)| {
            Some(Self { ranks: number(ranks)?, rank: number(rank).unwrap_or(0) })
        })
    }

    /// Says why the ranks cannot work together. The others let the first speak: a launcher kills
    /// all ranks when one fails, and the user should read the reason once.
    pub fn refuse(self, reason: &str) -> ExitCode {
        if self.rank > 0 {
            thread::sleep(FIRST_RANKS_TURN);
        }
        eprintln!(
            "error: parsimony was started on {} ranks, but {reason}\n\
             note: to run independent copies, set {ALONE}=1",
            self.ranks
        );
        ExitCode::from(2)
    }
}
