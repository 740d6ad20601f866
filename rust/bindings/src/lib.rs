//! The extension module `xchg._core`, whose types are in `python/xchg/_core.pyi`.
//!
//! It converts values and errors, and holds no logic. Anything with a structure crosses as plain serde data.

mod console;
mod convert;
mod dictionary;
mod engine;
mod journal;
mod logs;
mod replayer;
mod settings;
mod shrink;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::console::{Pager, scene};
    #[pymodule_export]
    use crate::dictionary::{Dictionary, data_type, envelope, venues};
    #[pymodule_export]
    use crate::engine::Engine;
    #[pymodule_export]
    use crate::journal::{Reader, Record};
    #[pymodule_export]
    use crate::logs::{Messages, compare, redact};
    #[pymodule_export]
    use crate::replayer::{Replayer, stories};
    #[pymodule_export]
    use crate::settings::{check_config, parse_duration, parse_time, ports, versions};
    #[pymodule_export]
    use crate::shrink::shrink;

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python names it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const JOURNAL_MAGIC: &[u8] = xchg_journal::SIGNATURE;
    #[pymodule_export]
    const NOTE_PLACES_MAX: usize = xchg_logs::Notes::PLACES_MAX;
}
