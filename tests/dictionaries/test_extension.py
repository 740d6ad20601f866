"""A user's QuickFIX XML extends a session's dictionary."""

import shutil
from pathlib import Path

import pytest
import xchg
from xchg import config
from xchg.dictionaries.export import dictionary_files, write_files
from xchg.dictionaries.extension import read_extension

BROKER = Path(__file__).with_name("broker.xml")
ORDER = "35=D|11=a|21=X|55=ACME|54=1|38=10|40=2|44=1"


def settings(path: Path) -> dict:
    extended = {"comp_id": "BUYER", "strict": True, "dictionary": str(path), "echo_tags": ["Desk"]}
    return {"session": [extended, {"comp_id": "OTHER", "strict": True}]}


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4", "FIX.5.0SP2"])
def test_fields_values_and_groups_are_added_in_whatever_version_the_session_speaks(version):
    buyer = xchg.Exchange(config=settings(BROKER)).logon("BUYER", version)
    buyer.send(f"{ORDER}|9001=DELTA ONE|9010=2|9011=x|9011=y")
    buyer.expect("35=8|150=0|9001=DELTA ONE")


@pytest.mark.parametrize(
    ("message", "answer"),
    [
        (ORDER, "35=3|373=1|371=9001"),
        (f"{ORDER}|9001=FX", "35=3|373=5|371=9001"),
        (f"{ORDER}|9001=CASH|9010=2|9011=x", "35=3|373=16|371=9010"),
        (f"{ORDER}|9001=CASH|9010=1|9011=x|9012=9|9013=y", "35=3|373=5|371=9012"),
        ("35=U7|58=psst", "35=j|380=3|372=U7"),
    ],
)
def test_the_additions_are_enforced(message, answer):
    buyer = xchg.Exchange(config=settings(BROKER)).logon("BUYER", "FIX.4.4")
    buyer.send(message)
    buyer.expect(answer)


def test_other_sessions_keep_the_venue_s_dictionary():
    other = xchg.Exchange(config=settings(BROKER)).logon("OTHER", "FIX.4.4")
    other.send(ORDER)
    other.expect("35=3|373=5|371=21")


def test_the_journal_replays_without_the_file(tmp_path):
    path = Path(shutil.copy(BROKER, tmp_path))
    exchange = xchg.Exchange(config=settings(path))
    buyer = exchange.logon("BUYER", "FIX.4.4")
    buyer.send(f"{ORDER}|9001=CASH")
    buyer.expect("35=8|150=0")
    exchange.save(tmp_path / "day.xj")
    path.unlink()
    xchg.load_journal(tmp_path / "day.xj").replay()


def test_of_a_whole_dictionary_only_what_is_new_is_kept(tmp_path):
    (path,) = write_files(dictionary_files("standard", version="4.3"), tmp_path)
    assert read_extension(path).statements == ""
    role = "<field name='PartyRole' required='N' />"
    edited = path.read_text().replace(role, f"<field name='Badge'/>{role}")
    path.write_text(edited.replace("<fields>", "<fields><field number='7000' name='Badge' type='INT'/>"))
    statements = read_extension(path).statements.splitlines()
    assert statements[0] == "field 7000 Badge int"
    assert "extend message F 453 { 448 447 7000 452 523 }" in statements


@pytest.mark.parametrize("name", ["FIX42", "FIX43", "FIX44", "FIX50", "FIX50SP1", "FIXT11"])
def test_quickfix_s_own_dictionaries_hold_no_field_or_member_that_ours_lack(shared, name):
    statements = read_extension(shared / f"reference/quickfix/dictionaries/{name}.xml").statements
    assert [line for line in statements.splitlines() if not line.endswith(" any")] == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    text = '\n<?xml version="1.0" encoding="UTF-8"?>\n' + BROKER.read_text()
    (tmp_path / "saved.xml").write_text(text, encoding=encoding, newline="\r\n")
    assert read_extension(tmp_path / "saved.xml") == read_extension(BROKER)


LOOP = '<components><component name="A"><component name="A"/></component></components><header><component name="A"/>'


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ('name="Desk" req', 'name="Dsk" req', "line 4: no field is called 'Dsk'. Did you mean \"Desk\"?"),
        ('type="LENGTH"', 'type="SIZE"', "line 25: 'SIZE' is not a FIX type."),
        (
            'number="9011"',
            'number="9010"',
            "line 24: this field repeats the tag or the name of the one on line 23.",
        ),
        ('number="9011"', 'number="x"', "line 24: 'x' is not a tag."),
        ('number="9011" ', "", 'line 24: <field> needs the attribute "number".'),
        ("</group>", "", "line 10: this is not well-formed XML (mismatched tag)."),
        ('minor="4"', 'minor="7"', 'line 1: "FIX.4.7" is not a FIX version.'),
        ("<messages>", f"{LOOP}</header><messages>", "line 2: A holds itself"),
        ("<fix ", '<!DOCTYPE fix [<!ENTITY e SYSTEM "broker.xml">]><fix ', "line 1: the entity e is outside"),
    ],
)
def test_a_broken_file_is_refused_with_its_line_and_cause(tmp_path, old, new, error):
    (tmp_path / "broken.xml").write_text(BROKER.read_text().replace(old, new))
    with pytest.raises(xchg.XchgError) as raised:
        config.loads(
            '[[session]]\ncomp_id = "A"\ndictionary = "broken.xml"\n', name="xchg.toml", base=tmp_path
        )
    assert str(raised.value).startswith("xchg.toml, line 3: ")
    assert f"broken.xml, {error}" in str(raised.value)


@pytest.mark.parametrize(
    ("old", "new"), [("required=", "Required="), ("field", "Field"), ("msgcat=", "added=")]
)
def test_the_case_of_names_and_another_engine_s_attributes_change_nothing(tmp_path, old, new):
    (tmp_path / "own.xml").write_text(BROKER.read_text().replace(old, new))
    assert read_extension(tmp_path / "own.xml") == read_extension(BROKER)


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("required=", "requierd=", 'line 4: .* Did you mean "required"'),
        ('"CASH"', "\u201cCASH\u201d", "line 20: .* straight quotes"),
        ("DELTA ONE", "F&O", "line 21: .* Write & as &amp;"),
    ],
)
def test_a_slip_of_the_hand_is_told_its_fix(tmp_path, old, new, error):
    (tmp_path / "own.xml").write_text(BROKER.read_text().replace(old, new), encoding="utf-8")
    with pytest.raises(xchg.XchgError, match=error):
        read_extension(tmp_path / "own.xml")


@pytest.mark.parametrize("venue", ["standard", "xstream", "genium", "chix"])
def test_every_venue_echoes_named_tags_and_repeats_none_of_its_own(venue):
    session = {"comp_id": "BUYER", "echo_tags": [9001, "ClOrdID", "OrderQty"]}
    buyer = xchg.Exchange(venue, config={"session": [session]}).logon("BUYER")
    buyer.send("D|11=a|21=1|55=ACME|54=1|38=100|40=2|44=10|1=ACC|762=N|453=1|448=T|447=C|452=12|9001=mine")
    report = buyer.expect("8|150=0|9001=mine")
    assert report.all("ClOrdID") == ["a"] and len(report.all("OrderQty")) == 1


@pytest.mark.parametrize("name", [10, "Signature", "SenderSubID", "ApplVerID"])
def test_the_header_and_the_trailer_cannot_be_echoed(name):
    with pytest.raises(xchg.XchgError, match=r"echo_tags.*header or the trailer"):
        xchg.Exchange(config={"session": [{"comp_id": "BUYER", "echo_tags": [name]}]})


def test_a_reject_lists_the_values_in_order():
    buyer = xchg.Exchange().logon("BUYER", "FIX.4.3")
    buyer.send("D|11=a|21=1|55=ACME|54=1|38=100|40=2|44=10|59=9")
    buyer.expect("Reject|Text=*one of 0 1 2 3 4 5 6 7")
