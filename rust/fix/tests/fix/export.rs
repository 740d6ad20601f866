use xchg_fix::Dictionary;

const DECLARATION: &str = "base FIX.4.4
field Side only 1 2 \"One | other\"
field 9000 Symbol String max 8
message U1 Ping in Side! Text! 55
message U1 out Side! Account! Symbol
";

#[test]
fn quickfix_gets_one_layout_that_admits_both_directions() {
    let files = Dictionary::declare(DECLARATION).unwrap().quickfix_files();
    let [(name, xml)] = &files[..] else { panic!("FIX 4.4 has one file") };
    let ping = xml.split("<message name='Ping' msgtype='U1' msgcat='app'>").nth(1).unwrap();
    let members: Vec<_> = ping.lines().skip(1).take(5).map(str::trim).collect();
    let expected = [("Side", 'Y'), ("Text", 'N'), ("Symbol55", 'N'), ("Account", 'N'), ("Symbol", 'N')];
    assert_eq!(
        members,
        expected.map(|(name, required)| format!("<field name='{name}' required='{required}' />"))
    );
    assert_eq!(name, "FIX44.xml");
    assert!(xml.contains("<field number='9000' name='Symbol' type='STRING' />"));
    assert!(!xml.contains("NewOrderSingle") && !xml.contains("SELL_SHORT"));
}

#[test]
fn the_reference_page_gives_directions_values_limits_and_notes() {
    let page = Dictionary::declare(DECLARATION).unwrap().reference_page("Example");
    for line in [
        "## Ping (U1)\n\nTo the exchange.",
        "| 1 | Account | yes |  |",
        "| 54 | Side | char | 1 = BUY; 2 = SELL (One \\| other) |  |",
        "| 9000 | Symbol | String |  | At most 8 characters. |",
    ] {
        assert!(page.contains(line), "{line}");
    }
}
