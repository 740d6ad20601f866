//! Tests of what a bug in the core leaves behind. The core has none that is known, so tests build one in.

use std::path::PathBuf;

use xchg_exchange::{Config, Event, Port};
use xchg_journal::{Header, Reader, Writer};
use xchg_units::Timestamp;

use crate::{Engine, Error, Options, Replayer};

const TRAP: Event = Event::Observed { inbound: true, bytes: b"trap" };
const NOW: Timestamp = Timestamp::from_nanos(1);

pub(crate) fn spring_trap(event: &Event) {
    assert!(event.bytes() != TRAP.bytes(), "the trap has sprung");
}

fn is_the_panic(error: Option<Error>) -> bool {
    matches!(error, Some(Error::Panicked { event: 3, cause, .. }) if cause == "the trap has sprung")
}

#[test]
fn a_panic_leaves_a_journal_that_reproduces_it_and_can_be_forked_before_it() {
    let folder: PathBuf = std::env::temp_dir().join(format!("xchg-panics-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let (path, fork) = (folder.join("day.xj"), folder.join("before.xj"));
    let mut engine =
        Engine::create(Header::new(Config::default(), NOW), Some(&path), Options::default()).unwrap();
    engine.connect(Port::Main, NOW).unwrap();
    engine.connect(Port::Main, NOW).unwrap();

    let error = engine.apply(NOW, &TRAP).unwrap_err();
    assert!(error.to_string().ends_with("--at 2 -o before.xj"), "{error}");
    assert!(is_the_panic(Some(error)));
    assert!(matches!(engine.connect(Port::Main, NOW), Err(Error::Stopped(_))));
    assert!(engine.flush(|_| panic!("a stopped engine sends nothing")).is_err());
    engine.close().unwrap();

    let written = std::fs::read(&path).unwrap();
    assert!(is_the_panic(Replayer::open(&path).unwrap().verify_to(u64::MAX).err()));
    assert!(is_the_panic(Engine::resume(&path, NOW, false, Options::default()).err()));
    assert_eq!(std::fs::read(&path).unwrap(), written);

    let journal = Reader::open(&path).unwrap();
    let mut cursor = journal.start();
    journal.skip_to(&mut cursor, 2).unwrap();
    Writer::copy(journal.source(), cursor.position().offset, &fork).unwrap();
    let mut resumed = Engine::resume(&fork, NOW, false, Options::default()).unwrap();
    assert_eq!(resumed.connect(Port::Main, NOW).unwrap().0, 3);
    std::fs::remove_dir_all(folder).unwrap();
}
