//! The journals of earlier releases replay in a debug build too, where an overflow would panic.

use std::path::Path;

use xchg_engine::Replayer;

#[test]
fn every_golden_journal_replays() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../journals");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let journals: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == "xj")).collect();
    assert!(!journals.is_empty());
    for journal in journals {
        let mut replayer = Replayer::open(&journal).unwrap();
        replayer.verify_to(u64::MAX).unwrap();
        assert_eq!(replayer.difference(), None, "{}", journal.display());
        assert_eq!(replayer.offset(), journal.metadata().unwrap().len(), "{}", journal.display());
    }
}
