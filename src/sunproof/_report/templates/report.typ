// Lays out document.py's Document. Every text in it is a string, and is shown as it is.
#let report = json(bytes(sys.inputs.report))
#let (navy, grey, rule, tint) = ("#17324d", "#5b6670", "#cfd6dc", "#f1f4f7").map(rgb)
#let (pass, fail) = ("#17692f", "#b3261e").map(rgb)
#let marks = report.watermarks.join(" · ")

#set document(title: report.title + " " + report.id)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 20mm, bottom: 24mm),
  footer: context {
    set text(8.5pt, grey)
    line(length: 100%, stroke: 0.4pt + rule)
    v(-4pt)
    [Report #report.id #h(1fr) #text(fail, strong(marks)) #h(1fr)]
    [Page #counter(page).display() of #counter(page).final().first()]
  },
  // In front, or the plots would hide it.
  foreground: rotate(-40deg, text(
    76pt,
    fail.transparentize(90%),
    weight: "bold",
    report.watermarks.join("\n"),
  )),
)
#set heading(numbering: "1.1")
#show heading: set text(navy)
#show heading.where(level: 1): set block(above: 20pt, below: 10pt)
#show heading.where(level: 2): set text(11pt)
#show figure: set block(spacing: 16pt)
#show figure.caption: set text(9pt, grey)
#set table(stroke: (_, y) => (bottom: 0.4pt + rule), inset: (x: 4pt, y: 3.6pt))

// A word too long for its column may break anywhere.
#let wrapped(words) = words.replace(regex("[^\s]{34,}"), it => it.text.clusters().join("\u{200b}"))

#let toned(it) = if it.tone == "plain" { wrapped(it.text) } else if it.tone == "code" {
  text(font: "DejaVu Sans Mono", size: 7pt, it.text)
} else {
  let styles = (
    green: (fill: pass, weight: "bold"),
    red: (fill: fail, weight: "bold"),
    strong: (weight: "bold"),
    absent: (fill: grey, style: "italic"),
  )
  text(..styles.at(it.tone), wrapped(it.text))
}

#let cell(it) = {
  toned(it)
  if it.note != "" { linebreak() + text(8pt, grey, wrapped(it.note)) }
}

#let lay-out(it) = if it.kind == "heading" {
  heading(level: it.level, it.text)
} else if it.kind == "paragraph" {
  let words = if it.small { text(9pt, grey, it.text) } else { wrapped(it.text) }
  block(sticky: it.leads, par(words))
} else if it.kind == "bullets" {
  block(spacing: 11pt, text(9.5pt, list(..it.lines.map(wrapped))))
} else if it.kind == "facts" {
  set par(leading: 0.45em)
  block(sticky: true, grid(
    columns: (28%, 72%),
    inset: (y: 3.2pt),
    ..it.pairs.map(((name, value)) => (text(grey, name), cell(value))).flatten(),
  ))
} else if it.kind == "table" {
  set text(9pt)
  set par(leading: 0.45em)
  // What is short stays on one page; what is long must break, or its end would be lost.
  let length(cells) = cells.map(it => it.text.len() + it.note.len()).sum(default: 0)
  let cells = it.rows.flatten()
  block(breakable: it.rows.len() > 12 or length(cells) > 1000, table(
    columns: it.columns.map(((_, share)) => share * 1%),
    fill: (_, y) => if y == 0 { tint },
    table.header(..it.columns.map(((name, _)) => text(navy, weight: "bold", name))),
    ..cells.map(it => table.cell(breakable: length((it,)) > 500, cell(it))),
  ))
} else if it.kind == "plot" {
  figure(image(report.pictures.at(it.file), width: 76%, alt: it.caption), caption: it.caption)
} else if it.kind == "signature" {
  block(above: 18mm, width: 90mm, stroke: (top: 0.5pt), inset: (top: 4pt), text(
    9pt,
    grey,
  )[Signature and date])
}

#text(16pt, navy, toned(report.laboratory)) \
#text(grey, report.laboratory.note)
#line(length: 100%, stroke: 1.4pt + navy)
#v(9mm)
#text(28pt, navy, report.title) \
#text(12pt, grey)[No. #report.id]
#v(3mm)
#grid(
  columns: (40%, 26%, 34%),
  fill: tint,
  inset: 11pt,
  stroke: (x, _) => if x > 0 { (left: 2pt + white) },
  ..report.headline.map(((name, it)) => {
    set par(leading: 0.4em, spacing: 9pt)
    let size = if it.text.clusters().len() <= 8 and it.tone != "absent" { 26pt } else { 15pt }
    par(text(8pt, grey, tracking: 0.8pt, upper(name)))
    par(text(size, toned(it)))
    par(text(9pt, grey, wrapped(it.note)))
  }),
)
#for it in report.front { lay-out(it) }
#if report.reasons.len() > 0 {
  block(width: 100%, stroke: (left: 2pt + fail), inset: (left: 9pt, y: 3pt), {
    set text(9pt)
    block(sticky: true, below: 7pt, text(fail)[*This report is only a draft, because*])
    list(..report.reasons.map(wrapped))
  })
}
// The contents fill the first page where it has room for them.
#context if here().page() == 1 and here().position().y < 205mm {
  set text(9.5pt)
  place(bottom, outline(title: text(11pt)[Contents], depth: 1))
}
#pagebreak()

#for it in report.body { lay-out(it) }
#v(6mm)
#align(center, text(grey)[— End of report #report.id —])
