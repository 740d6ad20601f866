//! Why an engine or a replay could not go on.

use xchg_exchange::{CommandError, ConfigError};

use crate::Difference;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Journal(#[from] xchg_journal::Error),
    #[error("{0} The exchange has stopped, and has sent nothing that the journal does not hold.")]
    Unjournaled(xchg_journal::Error),
    #[error(transparent)]
    Config(#[from] ConfigError),
    /// The operator's command was refused. The engine is unharmed.
    #[error(transparent)]
    Command(#[from] CommandError),
    #[error(
        "{journal}: this xchg would not have said what its clients were told, so it will not carry on from there. \
         {difference} To serve what came before: xchg fork {journal} --at {} -o before.xj",
        difference.event - 1
    )]
    Diverged { journal: String, difference: Box<Difference> },
    #[error(
        "{journal}: event {event} met a bug in xchg ({cause}). The journal reproduces it, so please report it. \
         To serve what came before: xchg fork {journal} --at {} -o before.xj",
        event - 1
    )]
    Panicked { journal: String, event: u64, cause: String },
    #[error(
        "{journal}: the session {comp_id} has a password, which a journal does not hold. \
         Serve it with the configuration that gives the password."
    )]
    PasswordMissing { journal: String, comp_id: String },
    /// The engine is closed, or has failed before in this way.
    #[error("{0}")]
    Stopped(String),
}
