//! The crate through its public interface. Messages are written with `|` for SOH.

mod declaration;
mod export;
mod framing;
mod validation;
mod wire;

fn soh(piped: &str) -> Vec<u8> {
    piped.replace('|', "\x01").into_bytes()
}

/// A whole message, with BodyLength and CheckSum worked out apart from the code under test.
fn sealed(begin_string: &str, fields: &str) -> Vec<u8> {
    let mut bytes = soh(&format!("8={begin_string}|9={}|{fields}", fields.len()));
    let sum = bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>() % 256;
    bytes.extend(soh(&format!("10={sum:03}|")));
    bytes
}

fn with_header(begin_string: &str, msg_type: &str, body: &str) -> Vec<u8> {
    sealed(begin_string, &format!("35={msg_type}|34=2|49=BUYER|52=20260507-21:35:21|56=XCHG|{body}"))
}

fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
