//! An exchange joined to its journal.
