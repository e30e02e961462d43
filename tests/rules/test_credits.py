"""What a smaller loss does to demands other than replenishment calls. Figures are model-derived."""

from tests.rules.journals import bare, default, figures, loss, members

OSLO = (members("clearing", A="30m", B="10m"), bare("clearing", "D"), "03-03", default("D", "clearing", "20m"))
CALLED = "03-04 call-deficit - clearing; 03-05"


def test_a_smaller_loss_cuts_a_deficit_call_to_what_is_lacking(house):
    ours = house("oslo", *OSLO, CALLED, "contribute B clearing 5m", loss("D", "clearing", "4m"))
    assert ours.owed("deficit") == figures(A="3m")
    assert ours.held() == figures(A="27m", B="14m")


def test_under_the_first_revision_the_deficit_call_stood(old_house):
    assert old_house("oslo", *OSLO, CALLED, loss("D", "clearing", "4m")).owed("deficit") == figures(A="15m", B="5m")


def test_a_smaller_loss_cuts_what_fell_due_after_the_interim_period(house):
    """Nasdaq 1.9A.13 and 1.9A.25(viii)."""
    ours = house("nasdaq", members("commodity", A="30m", B="10m"), bare("commodity", "D"), "03-03")
    ours.record(default("D", "commodity", "20m"), "05-05", loss("D", "commodity", "40m"))
    ours.record("05-06", loss("D", "commodity", "4m"))
    assert ours.owed("contribution") == figures(A="3m", B="1m", D="30000")
