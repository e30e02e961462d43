"""A drill's report as PDF, for the file that the house keeps of its rehearsals."""

from interfaces.documents.paper import Block, Heading, PaperTable, Text, typeset
from interfaces.web.drills.report import RECORDED, DrillReport, ReportedStep


def drill_pdf(report: DrillReport) -> bytes:
    people = [
        (each.person, str(each.steps_given), str(each.proposals_decided), each.longest_wait) for each in report.people()
    ]
    blocks: list[Block] = [
        Heading("Who took part"),
        PaperTable(("Person", "Steps given", "Proposals decided", "Longest wait for them"), people),
        Heading("The steps"),
        PaperTable(
            ("Real time", "Took", "Who", "What", "Second person", "Drill time"), list(map(_row, report.steps)), wide=3
        ),
        Text("A step took the real time since the one before it, which includes any wait for approval.", small=True),
    ]
    return typeset(report.history, "Report of the rehearsal", report.facts(), blocks)


def _row(step: ReportedStep) -> tuple[str, ...]:
    what = step.what if step.outcome == RECORDED else f"{step.what}, {step.outcome}"
    return (
        f"{step.real_time:%H:%M:%S}",
        step.took,
        step.who,
        "\n".join(filter(None, (what, step.details))),
        "\n".join(filter(None, (step.decider, step.waited and f"after {step.waited}"))),
        step.drill_time.strftime("%Y-%m-%d\n%H:%M") if step.drill_time else "",
    )
