import pytest
from xchg import Message, XchgError, clock
from xchg.notation.pattern import Comparison
from xchg.notation.terms import Memory, parse
from xchg.vocabulary import vocabulary_of

REPORT = Message.parse(
    "8=FIX.4.4|35=8|34=2|37=7|11=007|150=F|54=1|44=10.50|151=60|58=Too late to cancel|60=20260105-10:00:00|"
    "453=2|448=A|452=1|802=1|523=desk|448=B|452=3|432=20260106|10=000"
)
EVERY_FIELD = "35=8|37=7|11=007|150=F|54=1|44=10.5|151=60|58=*|60=*|432=*|"


def holds(fields, *, exact=False):
    memory = Memory({"seven": "7", "price": "10.5"}, clock.time_ns("2026-01-05 10:00:00"))
    return Comparison(parse(fields, vocabulary_of()), REPORT, memory, exact=exact).holds


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("ExecutionReport", "OrderCancelReject"),
        ("8 ExecType=Trade", "8 ExecType=New"),
        ("exec_type = TRADE |side=buy|", "side=sell"),
        ("44=10.5", "44=10.51"),
        ('44="10.50"', '44="10.5"'),
        ("11=007", "11=7"),
        ("37=$seven", "11=$seven"),
        ("11!=$seven", "37!=$seven"),
        ("44=$price", "44!=$price"),
        ("37=$new|11!=$new", "37=$new|11=$new"),
        ("!LastPx", "!Price"),
        ("Text=*", "LastPx=*"),
        ("Text!=x", "LastPx!=1"),
        ("Text=*LATE*cancel", "Text=*cancel*late*"),
        ("Text=Too*", 'Text="Too*"'),
        ("Text=Too late*cancel", "Text=Too late to c*cancel"),
        ("151>59.9", "151>60"),
        ("151>=60", "151>=61"),
        ("151<100", "151<7"),
        ("151>1|151<=60", "151>1|151<=59"),
        ("44<=$price", "Text<5"),
        ("60=@now", "60=@now+1ms"),
        ("60>@now-1s", "60>@now"),
        ("432=@today+1d", "432=@today"),
        ("448=A|448=B", "448=B|448=A"),
        ("453=2|448=A|452=1|448=B|452=3", "448=A|448=B|448=B"),
        ("453=[448=A][448=B]", "453=[448=A]"),
        ("453=[452=1] [452=3]", "453=[452=3][452=1]"),
        ("453=[802=[523=desk]][!802]", "453=[!802][802=[523=desk]]"),
        ("453=[448=A][!432]|432=*", "453=[448=A][432=*]"),
        ("453=[452=3]...", "453=[448=A|452=3]..."),
        ("453=[448=*][448=A]...", "453=[448=A][452=1]..."),
        ("453=[452=3|448=$who]...|11!=$who", "453=[452=3|448=$who]...|11=$who"),
    ],
)
def test_each_form_tells_a_match_from_a_near_miss(true, false):
    assert holds(true)
    assert not holds(false)


def test_an_exact_comparison_needs_every_field_of_the_body():
    assert holds(EVERY_FIELD + "453=[448=A|452=1|802=[523=desk]][448=B|452=3]", exact=True)
    assert holds(EVERY_FIELD + "453=2|448=A|452=1|802=1|523=desk|448=B|452=3", exact=True)
    assert not holds(EVERY_FIELD + "453=[448=A|452=1|802=[523=desk]][448=B]", exact=True)
    assert not holds(EVERY_FIELD + "453=2|448=A|452=1|802=1|523=desk|448=B", exact=True)
    assert not holds(EVERY_FIELD, exact=True)


@pytest.mark.parametrize(
    ("fields", "wire"),
    [
        ("D|453=[448=A|802=[523=x][523=y]][448=B]|55=Z", "35=D|453=2|448=A|802=2|523=x|523=y|448=B|55=Z"),
        ("D|453=3|448=A", "35=D|453=3|448=A"),
        (r'B|58="a]\"b\x41 "', '35=B|58=a]"bA '),
        ("B|58=[urgent] a=b", "35=B|58=[urgent] a=b"),
        ("B|58=Buy|54=Z|55=", "35=B|58=Buy|54=Z|55="),
        ("ZZ|20001=x", "35=ZZ|20001=x"),
        ("D|ExecInst=AllOrNone Work", "35=D|18=G 2"),
    ],
)
def test_what_is_sent_is_what_was_written(fields, wire):
    assert f"|{wire}|10=" in str(Message.build(fields))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ("D|Sied=1", 'Did you mean "Side"'),
        ("D|Side=Byu", 'Did you mean "Buy"'),
        ("NewOrderSingel", 'Did you mean "NewOrderSingle"'),
        ("D|Side", '"Side" is not a field'),
        ("D|453=[448=A", "no closing ]"),
        ("D|60=@now+soon", "not a length of time"),
        ("D|38>5", "cannot be sent"),
        ("D|37=$never", "has no value yet"),
        ("55=ACME", "needs a type"),
        ("D|" + "453=[" * 100, "nest at most"),
    ],
)
def test_a_mistake_is_named(fields, cause):
    with pytest.raises(XchgError, match=cause):
        Message.build(fields)
