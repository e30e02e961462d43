// Sets one paper. All of its text arrives as JSON strings, which Typst never reads as markup.
#let paper = json(bytes(sys.inputs.paper))
#let (navy, grey, hair, wash) = (rgb("14304f"), rgb("55606c"), rgb("c9d0d8"), rgb("f0f3f7"))
#let palette = (rgb("7a5c99"), rgb("8b97a5"), rgb("c08a2b"), rgb("2f74b5"), rgb("4d9078"), rgb("b23a33"))

// Compiling a pattern is slow, so each is made once.
#let payment-reference = regex("\bRF\d\d[0-9A-F]{16}\b")
#let printed-code = regex("(IBAN|BIC|LEI)(\u{a0}[0-9A-Z]+)+")
#let long-word = regex("[^\s]{30,}")

// A payment reference, an account and an LEI are set so that 0 and O differ. A very long word may break anywhere.
#let shown(value) = if value == none { none } else {
  show payment-reference: set text(font: "DejaVu Sans Mono", size: 0.86em)
  show printed-code: set text(font: "DejaVu Sans Mono", size: 0.86em)
  show long-word: word => word.text.clusters().map(box).join()
  value
}
#let caption(value) = text(size: 8pt, fill: grey, tracking: 0.05em, upper(value))

#set document(title: paper.title, author: paper.house, date: datetime(..paper.date))
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "GB", number-width: "tabular", ligatures: false)
#set par(leading: 0.58em, spacing: 0.95em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 22mm, bottom: 25mm),
  header: context if counter(page).get().first() > 1 {
    set text(size: 8.5pt, fill: grey)
    grid(columns: (auto, 1fr), gutter: 2em, paper.title, align(right, shown(paper.facts.first().last().split("\n").first())))
  },
  background: if paper.drill != "" {
    place(center + horizon, rotate(-45deg, text(size: 150pt, weight: "bold", fill: rgb("f6dcd9"))[DRILL]))
    place(top, block(width: 100%, fill: rgb("a82a23"), inset: (x: 20mm, top: 6mm, bottom: 3mm), text(size: 9.5pt, weight: "bold", fill: white, paper.drill)))
  },
  footer: context {
    set text(size: 8pt, fill: grey)
    set par(spacing: 0.6em)
    line(length: 100%, stroke: 0.4pt + hair)
    [#paper.source #h(1fr) Page #counter(page).display("1 of 1", both: true) \ ]
    [SHA-256 #text(font: "DejaVu Sans Mono", size: 6.6pt, paper.hash)]
  },
)
#show heading: set text(fill: navy)
#show heading.where(level: 1): set text(size: 12.5pt)
#show heading.where(level: 2): set text(size: 10.5pt)
#show heading: set block(above: 16pt, below: 8pt)

#let panel(part) = block(fill: wash, stroke: (left: 2.5pt + navy), inset: 11pt, width: 100%, breakable: false, grid(
  // Panels line up with each other, unless an amount or an instant needs more room.
  columns: if part.items.len() == 3 and part.items.first().last().len() < 24 and part.items.last().last().len() < 26 {
    (34%, 0pt, 1fr, 0pt, 29%)
  } else { part.items.map(_ => auto).intersperse(1fr) },
  row-gutter: 7pt,
  align: bottom,
  ..part.items.map(item => caption(item.first())).intersperse([]),
  ..part.items.enumerate().map(((n, item)) => text(
    size: if n == 0 { 15pt } else { 11pt }, weight: "bold", fill: navy, shown(item.last()),
  )).intersperse([]),
) + if part.note != "" {
  block(above: 9pt, width: 100%, inset: (top: 8pt), stroke: (top: 0.4pt + hair), shown(part.note))
})

#let listing(part) = {
  let count = part.columns.len()
  let gap = if count > 5 { 11pt } else { 22pt }
  set text(size: if count > 6 { 8.5pt } else { 9.5pt })
  show table.cell.where(y: 0): set text(fill: navy, weight: "bold")
  block(breakable: part.rows.len() > 8, table(
    columns: range(count).map(n => if n == part.wide { 1fr } else { auto }),
    align: (x, y) => (if part.right.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x, _) => (left: if x == 0 { 0pt } else { gap }, right: 0pt, y: 4pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt + navy } else { 0.3pt + hair }),
    table.header(..part.columns.map(shown)),
    ..part.rows.flatten().map(value => table.cell(breakable: false, shown(value))),
    ..part.total.map(value => table.cell(stroke: (top: 0.7pt + navy, bottom: none), strong(shown(value)))),
  ))
}

#let working(part) = block(breakable: part.lines.len() > 16, above: 12pt, {
  set text(size: 9.5pt)
  set par(spacing: 0.6em)
  grid(columns: (1fr, auto), gutter: 1em, strong(shown(part.title)), text(fill: grey, part.clause))
  if part.method != "" { block(text(fill: grey, style: "italic", shown(part.method))) }
  table(
    columns: (1fr, auto),
    align: (left, right),
    inset: (x: 0pt, y: 3.2pt),
    stroke: (_, _) => (top: 0.3pt + hair),
    ..part.lines.map(((label, value)) => (
      pad(right: 1em, shown(label)),
      if value.len() > 60 { block(width: 95mm, shown(value)) } else { shown(value) },
    )).flatten(),
  )
})

#let chart(part) = block(breakable: false, above: 12pt, below: 14pt, {
  set text(size: 9pt)
  let share(n) = n / 10000 * 100%
  grid(
    columns: (auto, 1fr, auto),
    rows: 17pt,
    column-gutter: 9pt,
    align: (left + horizon, left + horizon, right + horizon),
    ..part.bars.enumerate().map(((n, (label, figure, start, length, colour))) => {
      let weight = if n == 0 { "bold" } else { "regular" }
      let bar = box(width: 100%, height: 17pt, stroke: (left: 0.4pt + hair), {
        if n > 0 { place(top, dx: share(start + length), dy: -3pt, line(angle: 90deg, length: 6pt, stroke: 0.5pt + grey)) }
        place(horizon, dx: share(start), rect(width: share(calc.max(length, 15)), height: 11pt, fill: if n == 0 { navy } else { palette.at(colour) }))
      })
      (text(weight: weight, label), bar, text(weight: weight, figure))
    }).flatten(),
  )
  let used = part.bars.slice(1).map(bar => bar.last()).dedup().sorted()
  let key(n) = box[#box(rect(width: 7pt, height: 7pt, fill: palette.at(n))) #part.legend.at(n)]
  align(center, text(size: 8.5pt, fill: grey, used.map(key).join(h(14pt))))
})

#let timeline(part) = {
  set text(size: 9.5pt)
  grid(
    columns: (auto, auto, 1fr, auto),
    inset: (x, _) => (left: (0pt, 6pt, 11pt, 8pt).at(x), right: if x == 1 { 11pt } else { 0pt }, y: 4.5pt),
    stroke: (x, _) => if x == 2 { (left: 0.8pt + hair) },
    ..part.moments.map(((day, time, what, entries)) => {
      let dot = place(dx: -13.6pt, dy: 0.5pt, circle(radius: 2.6pt, fill: if entries == "" { white } else { navy }, stroke: 0.7pt + navy))
      (strong(day), text(fill: grey, time), dot + shown(what), align(right, text(size: 8.5pt, fill: grey, entries)))
    }).flatten().map(grid.cell.with(breakable: false)),
  )
}

#let sign-off(part) = block(breakable: false, above: 16pt, {
  if part.remark != "" { par(shown(part.remark)) }
  if part.name != "" {
    block(above: 14pt, shown(part.on_behalf))
    block(above: 9pt, strong(shown(part.name)) + if part.title != "" { linebreak() + shown(part.title) })
  }
})

#let set-block = (
  heading: part => heading(level: part.level, {
    shown(part.text)
    if part.aside != "" { h(1fr) + text(size: 9.5pt, weight: "regular", fill: grey, shown(part.aside)) }
  }),
  text: part => par(if part.small { text(size: 9pt, fill: grey, shown(part.text)) } else { shown(part.text) }),
  panel: panel,
  table: listing,
  working: working,
  chart: chart,
  timeline: timeline,
  sign-off: sign-off,
)

#block(below: 6pt, text(size: 13pt, weight: "bold", fill: navy, shown(paper.house)))
#if paper.address != "" { block(below: 5pt, text(size: 9pt, shown(paper.address))) }
#block(below: 7pt, text(size: 8.5pt, fill: grey, shown(paper.edition)))
#line(length: 100%, stroke: 1.2pt + navy)
#block(above: 22pt, below: 15pt, grid(
  columns: (1fr, auto),
  align: bottom,
  text(size: 21pt, fill: navy, paper.title), paper.dated,
))
#let facts(pairs, leading: false) = grid(
  columns: (auto, 1fr),
  column-gutter: 16pt,
  row-gutter: 7pt,
  ..pairs.enumerate().map(((n, (label, value))) => {
    let (first, ..rest) = value.split("\n").map(shown)
    let lines = (text(weight: if leading and n == 0 { "bold" } else { "regular" }, first), ..rest)
    (pad(top: 1.6pt, caption(label)), lines.join(linebreak()))
  }).flatten(),
)
// An address stands beside the other facts, and a name alone stands above them.
#block(below: 16pt, if "\n" in paper.facts.first().last() {
  grid(columns: (1fr, 1.15fr), gutter: 14pt, facts(paper.facts.slice(0, 1), leading: true), facts(paper.facts.slice(1)))
} else {
  facts(paper.facts, leading: true)
})
// Neither a signature nor a footnote is left alone at the top of a page.
#let trails(part) = part != none and (part.kind == "sign-off" or part.at("small", default: false))
// A long table is not kept with what follows, since all of it would move to a new page.
#let is-long(part) = part.at("rows", default: ()).len() > 8 or part.at("lines", default: ()).len() > 16
#for (n, part) in paper.blocks.enumerate() {
  let body = set-block.at(part.kind)(part)
  if trails(paper.blocks.at(n + 1, default: none)) and not is-long(part) { block(sticky: true, body) } else { body }
}
