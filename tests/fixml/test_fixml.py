"""FIXML keeps the design rules of FIX 4.3, and loses nothing."""

import os
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from xchg import _core, fixml
from xchg.errors import XchgError

FIX42, FIX44 = _core.Dictionary("FIX.4.2"), _core.Dictionary("FIX.4.4")
HEADER = "34=2|49=ssmb|50=desk|52=20260507-21:35:21|56=XCHG|"


def sealed(fields: str | bytes, begin_string: str = "FIX.4.4") -> bytes:
    body = fields if isinstance(fields, bytes) else fields.replace("|", "\x01").encode()
    message = b"8=%s\x019=%d\x01%s" % (begin_string.encode(), len(body), body)
    return message + b"10=%03d\x01" % (sum(message) % 256)


def document(*messages: bytes, dictionary: _core.Dictionary = FIX44) -> str:
    elements = "".join(fixml.write_message(message, dictionary) for message in messages)
    return fixml.DOCUMENT_START + elements + fixml.DOCUMENT_END


def read(text: str) -> list[bytes]:
    return list(fixml.read_messages([text.encode()]))


def test_parties_values_choices_and_groups_have_their_elements():
    body = "11=a|54=1|59=6|126=20260508-00:00:00|453=2|448=A|802=1|523=x|448=B|9001=<&>|"
    root = ElementTree.fromstring(document(sealed(f"35=D|{HEADER}{body}")))
    assert root.findtext("FIXMLMessage/Header/Sender/CompID[@SenderFIXTag='49']") == "ssmb"
    order = root.find("FIXMLMessage/ApplicationMessage/NewOrderSingle[@FIXTag='35'][@Value='D']")
    assert [child.tag for child in order] == [
        "ClOrdID",
        "PartyIDList",
        "Side",
        "OrderDuration",
        "CustomField",
    ]
    assert order.find("Side").attrib == {"FIXTag": "54", "DataType": "char", "Value": "1", "SDValue": "Buy"}
    assert order.findtext("OrderDuration/GTDTimeInForce[@Value='6']/ExpireTime") == "20260508-00:00:00"
    assert [child.tag for child in order.find("PartyIDList")] == [
        "NoPartyIDs",
        "PartyIDGroup",
        "PartyIDGroup",
    ]
    assert order.findtext("PartyIDList/PartyIDGroup/PartySubIDList/PartySubIDGroup/PartySubID") == "x"
    assert order.findtext("CustomField[@FIXTag='9001']") == "<&>"


def test_a_value_that_calls_for_other_fields_holds_them():
    cancel, indication = sealed("35=8|19=e1|20=1|32=5|", "FIX.4.2"), sealed("35=6|25=H|", "FIX.4.2")
    root = ElementTree.fromstring(document(cancel, indication, dictionary=FIX42))
    assert [child.tag for child in root.find(".//ExecTransType/ExecCancel[@Value='1']")] == [
        "ExecRefID",
        "LastShares",
    ]
    assert root.find(".//IOI_QltyInd").get("SDValue") == "High"


def test_xml_data_is_carried_whole():
    inner = '<?xml version="1.0"?>\n<FIXML><FIXMLMessage a="&amp;"/>]]></FIXML>'
    message = sealed(f"35=n|{HEADER}212={len(inner)}|213={inner}|")
    assert ElementTree.fromstring(document(message)).findtext(".//XmlData") == inner
    assert read(document(message)) == [message]


TAGS = [8, 9, 10, 35, 49, 50, 11, 54, 58, 59, 126, 167, 202, 453, 448, 452, 802, 523, 354, 355, 89, 9001, 0]
VALUES = st.sampled_from([b"1", b"2", b"6", b"OPT", b" a ", b"\r\n", "日立".encode()]) | st.binary(max_size=4)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([b"D", b"8", b"A", b"U1", b"\xff"]), st.lists(st.tuples(st.sampled_from(TAGS), VALUES))
)
def test_to_fixml_and_back_is_the_identity_even_for_nonsense(msg_type, fields):
    message = sealed(b"".join(b"%d=%s\x01" % field for field in [(35, msg_type), *fields]))
    assert read(document(message)) == [message]


@pytest.mark.parametrize("name", ["hffix/fix.4.1.set.1", "hffix/fix.5.0.set.2", "jspurefix/all-types.txt"])
def test_public_logs_come_back_byte_for_byte(shared, name):
    log = (shared / "reference/logs" / name).read_bytes().replace(b"|", b"\x01")
    messages = re.findall(rb"8=FIX.*?\x0110=\d{3}\x01", log, re.DOTALL)
    assert len(messages) >= 16
    assert read(document(*messages)) == messages


def test_an_edited_document_gets_a_new_length_and_checksum():
    text = document(sealed(f"35=B|{HEADER}148=old|"))
    assert read(text.replace(">old<", ">newer<")) == [sealed(f"35=B|{HEADER}148=newer|")]


def test_what_the_dtd_fixes_or_makes_optional_may_be_left_out():
    text = """<!DOCTYPE fixml SYSTEM "fixmlmain.dtd" [
        <!ENTITY % OrderCustom ", Ticket?"> <!ATTLIST Ticket FIXTag CDATA #FIXED "5001"> <!ENTITY firm "ssmb">
      ]>
      <FIXML><FIXMLMessage>
        <Header><Sender><CompID>&firm;</CompID></Sender></Header>
        <ApplicationMessage><Order>
          <ClOrdID>a</ClOrdID>
          <AllocList><AllocGroup><AllocAccount>x</AllocAccount></AllocGroup></AllocList>
          <Instrument><Symbol>ACME</Symbol></Instrument>
          <OrderDuration><GTDTimeInForce><ExpireDate>20260508</ExpireDate></GTDTimeInForce></OrderDuration>
          <EncodedTextGroup><EncodedText>é</EncodedText></EncodedTextGroup>
          <Ticket>7</Ticket>
        </Order></ApplicationMessage>
      </FIXMLMessage></FIXML>"""
    fields = "35=D|49=ssmb|11=a|78=1|79=x|55=ACME|59=6|432=20260508|354=2|355=é|5001=7|"
    assert read(text) == [sealed(fields, "FIX.4.3")]


def test_the_declared_encoding_is_used():
    text = document(sealed("35=B|148=日立|")).replace("UTF-8", "Shift_JIS").encode("shift_jis")
    assert list(fixml.read_messages([text[:-60], text[-60:]])) == [sealed("35=B|148=日立|")]


def news(content: str) -> str:
    body = f"<ApplicationMessage><News>\n{content}</News></ApplicationMessage>"
    return f"<FIXML><FIXMLMessage>{body}</FIXMLMessage></FIXML>"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (
            '<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]>' + news("<Text>&e;</Text>"),
            "line 1: the entity e is outside",
        ),
        (
            '<!DOCTYPE a SYSTEM "other.dtd">' + news("<Text>&e;</Text>"),
            "line 2: the entity e is not declared",
        ),
        (
            '<!DOCTYPE a [<!ENTITY a "x"><!ENTITY b "&a;&a;">]>' + news(""),
            "line 1: the entity b must be plain",
        ),
        (
            f'<!DOCTYPE a [<!ENTITY a "{"x" * 200}">]>' + news(f"<Text>{'&a;' * 999}</Text>"),
            "10 times as long",
        ),
        (news("<a>" * 200), "line 2: elements are nested more than 100 deep"),
        (news("<Colour>red</Colour>"), "line 2: <Colour> is no FIX field"),
        (news("<Text Encoding='base64'>*</Text>"), "line 2: <Text> does not hold base64"),
        (news("<Text>"), "line 2: this is not well-formed XML"),
        ("<FIXML>\n<Order ID='1'/></FIXML>", "line 2: <Order> is not a <FIXMLMessage>"),
    ],
    ids=lambda text: text[-30:],
)
def test_bad_xml_is_refused_with_its_line_and_cause(text, error):
    with pytest.raises(XchgError, match=error):
        read(text)


def test_decode_writes_fixml_and_reads_it_back(cli, tmp_path):
    order = sealed(f"35=D|{HEADER}11=日立|453=1|448=A|354=3|355=a|b|")
    (tmp_path / "day.log").write_bytes(order + b"\n" + sealed(f"35=0|{HEADER}", "FIX.4.2"))
    ascii_locale = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    written = cli("decode", "day.log", "--format", "fixml", env=ascii_locale).stdout
    assert read(written) == [order, sealed(f"35=0|{HEADER}", "FIX.4.2")]
    (tmp_path / "day.xml").write_text(written, encoding="utf-16")
    assert cli("decode", "day.xml", "--format", "fixml").stdout == written


def test_decode_keeps_the_messages_before_a_fault(cli):
    text = document(sealed(f"35=B|{HEADER}148=kept|")).replace("</FIXML>", "<FIXMLMessage></FIXML>")
    done = cli("decode", "--format", "fix", input=text, status=2)
    assert "148=kept" in done.stdout
    assert f"line {text.count(chr(10))}: this is not well-formed XML" in done.stderr


def test_a_dictionary_is_one_key_however_often_it_is_asked_for():
    assert len({FIX44, _core.Dictionary("FIX.4.4"), _core.Dictionary("4.4"), FIX42}) == 2
