use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Frames a body by the rules of the specification, with bars for SOH on the way in.
fn framed(body: &str) -> String {
    let start = format!("8=FIX.4.4\u{1}9={}\u{1}{}", body.len(), body.replace('|', "\u{1}"));
    format!("{start}10={:03}\u{1}", start.bytes().map(u32::from).sum::<u32>() % 256)
}

fn order() -> String {
    framed("35=D|49=A|56=B|34=2|11=o1|55=ACME|")
}

fn scan_in_pieces(log: &[u8], piece_bytes: usize) -> (Vec<Scanned>, Vec<(u64, Remark)>) {
    let (mut messages, mut skipped) = (Vec::new(), Vec::new());
    let mut scanner = Scanner::default();
    for piece in log.chunks(piece_bytes).map(Some).chain([None]) {
        match piece {
            Some(piece) => scanner.push(piece),
            None => scanner.end(),
        }
        messages.extend(std::iter::from_fn(|| scanner.next(&mut |line, why| skipped.push((line, why)))));
    }
    (messages, skipped)
}

fn scan(log: &str) -> (Vec<Scanned>, Vec<(u64, Remark)>) {
    scan_in_pieces(log.as_bytes(), usize::MAX)
}

fn sound(line: u64, message: &str) -> Scanned {
    Scanned { line, bytes: message.into(), flaw: None }
}

#[test]
fn any_separator_reads_like_soh_with_or_without_a_last_one() {
    for separator in
        ["\u{1}", "|", "^A", ";", " ", " | ", "<SOH>", "\\u0001", "\\x01", "\\001", "␁", "\t", "\r\n"]
    {
        let logged = order().replace('\u{1}', separator);
        for logged in [&logged, logged.strip_suffix(separator).unwrap()] {
            assert_eq!(
                scan(&format!("12:00 RX ({logged})\n")),
                (vec![sound(1, &order())], vec![]),
                "{logged}"
            );
        }
    }
}

#[test]
fn a_value_keeps_a_separator_that_no_tag_follows() {
    let message = framed("35=5|58=a;b; c|");
    assert_eq!(scan(&message.replace('\u{1}', ";")).0, [sound(1, &message)]);
}

#[test]
fn a_data_field_may_hold_a_whole_message() {
    let inner = order();
    let outer = framed(&format!("35=n|212={}|213={inner}|", inner.len()));
    assert_eq!(scan(&outer).0, [sound(1, &outer)]);
    let masked = outer.replace("35=n", "35=X");
    assert_eq!(scan(&masked).0, [Scanned { flaw: Some(Remark::WrongChecksum), ..sound(1, &masked) }]);
}

#[test]
fn a_value_may_hold_a_line_break() {
    let message = framed("35=B|58=one\ntwo|");
    let log = format!("{message}\n{}", order()).replace('\u{1}', "^A");
    assert_eq!(scan(&log).0, [sound(1, &message), sound(3, &order())]);
}

#[test]
fn a_wrapped_message_is_joined() {
    let barred = order().replace('\u{1}', "|");
    for width in "8=FIX.4.4|9=34|".len()..barred.len() - 1 {
        let lines: Vec<&[u8]> = barred.as_bytes().chunks(width).collect();
        let (messages, skipped) = scan_in_pieces(&lines.join(&b"\r\n"[..]), 7);
        assert_eq!((messages, skipped), (vec![sound(1, &order())], vec![]), "{width}");
    }
}

#[test]
fn json_and_csv_escapes_are_undone() {
    let message = framed("35=5|58=say \"é\\\"|");
    let json = message
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('é', "\\u00e9")
        .replace('\u{1}', "\\u0001");
    let csv = message.replace('"', "\"\"").replace('\u{1}', "|");
    assert_eq!(
        scan(&format!("{{\"m\": \"{json}\"}}\n7,\"{csv}\"")).0,
        [sound(1, &message), sound(2, &message)]
    );
}

#[test]
fn a_masked_message_is_kept_and_its_flaw_named() {
    let flaws = |log: &str| scan(log).0.iter().map(|message| message.flaw).collect::<Vec<_>>();
    assert_eq!(flaws(&order().replace("ACME", "****")), [Some(Remark::WrongChecksum)]);
    assert_eq!(flaws(&order().replace("ACME", "*")), [Some(Remark::WrongLength)]);
    assert_eq!(flaws("8=FIX.4.4|35=0|49=A|56=B"), [Some(Remark::NoEnvelope)]);
}

#[test]
fn a_message_cut_anywhere_is_reported_and_loses_no_other() {
    let order = order();
    for kept in "8=FIX.4.4".len()..order.len() - "\u{1}10=000\u{1}".len() {
        for line_break in ["\n", ""] {
            let (messages, skipped) = scan(&format!("{}{line_break}{order}", &order[..kept]));
            assert_eq!(messages.last(), Some(&sound(1 + line_break.len() as u64, &order)), "{kept}");
            assert_eq!((messages.len(), skipped), (1, vec![(1, Remark::CutShort)]), "{kept}");
        }
    }
}

#[test]
fn lines_without_a_message_are_counted_whatever_ends_them() {
    for line_break in ["\n", "\r\n", "\r"] {
        let log = ["event> 58=FIX engine up", "", &order(), "55=ACME|54=1|10=001|", "bye"].join(line_break);
        let skipped = vec![(1, Remark::NoMessage), (4, Remark::Fragment), (5, Remark::NoMessage)];
        assert_eq!(scan(&log), (vec![sound(3, &order())], skipped));
    }
}

#[test]
fn a_message_past_the_limit_is_skipped() {
    let log = format!("8=FIX.4.4|9=5|35=B|58={}\n{}", "x".repeat(MESSAGE_BYTES_MAX), order());
    assert_eq!(scan(&log), (vec![sound(2, &order())], vec![(1, Remark::TooLong)]));
}

fn fragments() -> impl Strategy<Value = Vec<u8>> {
    let words = [
        "8=FIX.4.4",
        "8=FIX",
        "|",
        "^A",
        "\u{1}",
        "9=",
        "5",
        "35=0",
        "10=",
        "123",
        "\n",
        "\r",
        "\\u",
        "=",
        "96=",
    ];
    let whole = [order(), order().replace('\u{1}', "^A"), order().replace("ACME", "*")];
    let choices = words.iter().map(|word| word.to_string()).chain(whole).collect::<Vec<_>>();
    prop::collection::vec(prop::sample::select(choices), 0..30).prop_map(|parts| parts.concat().into_bytes())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    #[test]
    fn how_a_log_was_cut_into_reads_changes_no_message(log in fragments(), piece_bytes in 1..40_usize) {
        prop_assert_eq!(scan_in_pieces(&log, piece_bytes).0, scan_in_pieces(&log, usize::MAX).0);
    }
}
