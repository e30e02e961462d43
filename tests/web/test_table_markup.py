"""A table's lines are written without a template, so nothing else escapes what they hold."""

from markupsafe import Markup

from interfaces.web.pages.table_markup import Cell, GridLine, TableMarkup

ODD = '<i a="1">&'
ESCAPED = "&lt;i a=&#34;1&#34;&gt;&amp;"
PLAIN = TableMarkup("/record/void", resends=False)


def test_every_part_of_a_cell_stays_text():
    line = GridLine([Cell(ODD, ODD), Cell(ODD, link=ODD), Cell(ODD, badge=ODD)], ODD)
    assert PLAIN.lines([line], [ODD, "", ""], 0) == (
        f'<tr><td class="{ESCAPED}" data-label="{ESCAPED}">{ESCAPED}</td>'
        f'<td class="drawing">{ESCAPED}</td>'
        f'<td><a href="{ESCAPED}">{ESCAPED}</a></td>'
        f'<td><span class="badge {ESCAPED}">{ESCAPED}</span></td></tr>'
    )


def test_a_text_is_not_taken_for_markup_with_the_same_letters():
    assert PLAIN.link("/", Markup("<b>")) == '<a href="/"><b></a>'
    assert PLAIN.link("/", "<b>", ODD) == f'<a href="/" aria-label="{ESCAPED}">&lt;b&gt;</a>'


def test_a_filled_in_form_is_sent_again_only_by_links_to_its_own_page():
    filled_in = TableMarkup("/record/void", resends=True)
    button = '<button class="link" form="submission" formaction="/record/void?sort=a">A</button>'
    assert filled_in.link("/record/void?sort=a", "A") == button
    assert filled_in.link("/entries/2", "2") == '<a href="/entries/2">2</a>'
    assert PLAIN.link("/record/void?sort=a", "A") == '<a href="/record/void?sort=a">A</a>'
