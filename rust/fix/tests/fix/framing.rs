use proptest::prelude::*;
use xchg_fix::{Frame, Framer, Garbled};

use crate::{sealed, seeded, soh};

const BYTES_MAX: usize = 300;

fn frames<'a>(reads: impl IntoIterator<Item = &'a [u8]>) -> Vec<(Vec<u8>, Option<Garbled>)> {
    let mut framer = Framer::new(BYTES_MAX);
    let mut frames = Vec::new();
    for read in reads {
        framer.push(read);
        while let Some(frame) = framer.next_frame() {
            frames.push(match frame {
                Frame::Message(bytes) => (bytes.to_vec(), None),
                Frame::Garbled(bytes, cause) => (bytes.to_vec(), Some(cause)),
            });
        }
    }
    frames
}

fn heartbeat() -> Vec<u8> {
    sealed("FIX.4.4", "35=0|34=2|")
}

#[test]
fn each_kind_of_damage_is_named_and_the_next_message_is_found() {
    for (damaged, cause) in [
        ("8=FIX.4.4|9=10|35=0|34=2|10=256|", Garbled::CheckSum),
        ("8=FIX.4.4|9=10|35=0|34=2|10=0|", Garbled::CheckSum),
        ("8=FIX.4.4|9=7|35=0|34=2|10=000|", Garbled::BodyLength),
        ("8=FIX.4.4|35=0|9=5|10=000|", Garbled::NoBodyLength),
        ("8=FIX.4.4|9=-5|35=0|10=000|", Garbled::NoBodyLength),
        ("8=FIX.4.4|9=999999999999999999|35=0|", Garbled::TooLong),
        ("8=FIX.4.4;9=5;35=0;10=000;", Garbled::BeginString),
        ("GET / HTTP/1.1\r\nHost: x\r\n\r\n", Garbled::Noise),
    ] {
        let found = frames([&*soh(damaged), &heartbeat()]);
        assert_eq!(found[0].1, Some(cause), "{damaged}");
        assert_eq!(found.last(), Some(&(heartbeat(), None)), "{damaged}");
    }
}

#[test]
fn a_body_length_that_is_too_long_takes_the_next_message_with_it() {
    let damaged = soh("8=FIX.4.4|9=20|35=0|34=2|10=000|");
    let swallowed = [&*damaged, &heartbeat()].concat();
    assert_eq!(
        frames([&*swallowed, &heartbeat()]),
        [(swallowed.clone(), Some(Garbled::BodyLength)), (heartbeat(), None)]
    );
}

#[test]
fn padded_lengths_line_ends_and_messages_within_data_are_sound() {
    let padded = soh("8=FIX.4.4|9=0000005|35=0|10=195|");
    let nested = sealed("FIX.4.4", "35=n|212=26|213=8=FIX.4.4|9=5|35=0|10=163||");
    assert_eq!(frames([&*padded, b"\r\n", &nested]), [(padded.clone(), None), (nested.clone(), None)]);
}

#[test]
fn endless_noise_is_not_hoarded_and_makes_few_frames() {
    for noise in ["x", "|", "8=FIX", "8=FIX.4.4|9=200|"] {
        let (mut framer, mut count) = (Framer::new(BYTES_MAX), 0);
        for _ in 0..100_000 / noise.len() {
            framer.push(&soh(noise));
            count += std::iter::from_fn(|| framer.next_frame().map(drop)).count();
            assert!(framer.pending().len() < 5000);
        }
        assert!(count < 1000, "{noise} made {count} frames");
    }
}

fn stream() -> impl Strategy<Value = Vec<u8>> {
    let scraps = ["8=FIX.4.4|", "8=F", "9=5|", "9=40|", "9=400|", "35=0|", "10=163|", "10=", "|", "\n", "x"];
    let piece = prop_oneof![
        3 => Just(heartbeat()),
        9 => prop::sample::select(scraps.to_vec()).prop_map(soh),
        1 => (0..4200usize).prop_map(|length| vec![b'x'; length]),
    ];
    prop::collection::vec(piece, 0..30).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_way_of_cutting_a_stream_gives_the_same_frames(stream in stream(), size in 2..200usize) {
        let whole = frames([&*stream]);
        prop_assert_eq!(&frames(stream.chunks(1)), &whole);
        prop_assert_eq!(&frames(stream.chunks(size)), &whole);
    }
}
