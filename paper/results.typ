// Access to the results. The text takes every computed number through these functions.

#let results = json("results.json")
#let notebooks = results.notebooks
#let statements = results.statements
#let claim(id) = results.claims.at(id)
#let story = results.story

// A sentence about a result is either computed, or is written only if a test like these holds.
#let agrees(id) = claim(id).verdict == "agrees"
#let disagrees(id) = claim(id).verdict == "disagrees"
#let graded(id, ..grades) = statements.find(entry => entry.id == id).grade in grades.pos()

// A displayed equation, with the number that it has in the paper.
#let original(number, body) = math.equation(block: true, numbering: _ => [(#number)], body)

// Plain text from the results, with its subscripts and minus signs set properly.
#let notation(words) = {
  show regex("\\b(h0|h95|φ0|Sn|[Bσ]_k)\\b"): name => {
    let letters = name.text.replace("_", "").clusters()
    [#emph(letters.first())#sub(typographic: false, size: 0.7em, letters.slice(1).join())]
  }
  show regex("[\\d.]+e-\\d+"): number => {
    let (digits, power) = number.text.split("e-")
    box[#if digits != "1" [#digits × ]10#super(typographic: false, size: 0.7em)[−#int(power)]]
  }
  words.replace(regex("(^|[ (])-(\\d)"), found => found.captures.join("−")).replace("cos ι", "cos\u{a0}ι").replace("|", "\u{2060}|\u{2060}").replace("Eq. ", "Eq.\u{a0}").replace(" ± ", "\u{a0}±\u{a0}")
}

// `number` with a fixed count of decimals.
#let fixed(number, decimals) = {
  let scaled = calc.abs(number) * calc.pow(10, decimals)
  // A tie goes to the even digit, as it does in Python, which writes the statements' findings.
  let digits = str(int(if calc.fract(scaled) == 0.5 { 2 * calc.round(scaled / 2) } else { calc.round(scaled) }))
  digits = "0" * calc.max(0, decimals + 1 - digits.len()) + digits
  let whole = digits.len() - decimals
  (if number < 0 { "−" } else { "" }) + digits.slice(0, whole) + (if decimals > 0 { "." + digits.slice(whole) })
}

#let scientific(number, decimals: 2) = {
  let power = calc.floor(calc.log(calc.abs(number)))
  box($#fixed(number / calc.pow(10.0, power), decimals) times 10^#power$)
}

#let ours(id) = box(claim(id).ours_text.replace("-", "−"))
#let raw-value(notebook, name) = notebooks.at(notebook).values.at(name)
#let value(notebook, name, decimals) = fixed(raw-value(notebook, name), decimals)
#let percent(id, decimals: 0) = [#fixed(100 * claim(id).ours, decimals)%]
#let percent-value(notebook, name) = [#fixed(100 * raw-value(notebook, name), 0)%]
#let given(notebook, name) = notebooks.at(notebook).parameters.at(name)
#let parameter(notebook, name) = [#given(notebook, name)]
#let is-gaussian(notebook) = given(notebook, "likelihood") == "gaussian"
#let likelihood-of(notebook) = if is-gaussian(notebook) [the Gaussian likelihood] else [the Student-t likelihood and chunks of #parameter(notebook, "chunk")]

// The report sits in the results folder, beside the executed notebooks.
#let notebook-link(name) = box(link("notebooks/" + name + ".ipynb", raw(name + ".ipynb")))
#let made-by(name) = if name not in ("audit", "readings") [Notebook: #notebook-link(name).]
#let fig(stem) = link(label(stem))[Figure~#results.figures.at(stem).label]

// A figure of figures.yaml, with the notebook that made it. It floats, so that it leaves no gap.
#let result-figure(stem, width: 100%, placement: auto) = {
  let entry = results.figures.at(stem)
  [#figure(
    image(stem + ".pdf", width: width, alt: entry.alt),
    caption: [*Figure #entry.label.* #notation(entry.caption) #made-by(entry.notebook)],
    numbering: none,
    placement: placement,
  )#label(stem)]
}

#let unbroken(cell) = if type(cell) == content and cell.func() == table.cell { cell } else {
  table.cell(breakable: false, cell)
}

#let ruled-table(header, rows, columns: none, size: 9pt, gap: 2.6pt, title: ()) = {
  set text(size: size)
  set par(justify: false, leading: 0.45em)
  table(
    columns: if columns == none { header.len() } else { columns },
    align: left,
    stroke: none,
    inset: (x: 4pt, y: gap),
    table.header(..title, table.hline(), ..header.map(strong), table.hline(stroke: 0.5pt)),
    ..rows.flatten().map(unbroken),
    table.hline(),
  )
}

// Tables stay where they are put, so that none can float into a list.
#let captioned(number, caption, body) = block(breakable: false, width: 100%, above: 1.2em, below: 1.2em, {
  text(size: 9pt)[*Table #number.* #caption]
  align(center, body)
})

#let result-table(number, notebook, name) = {
  let entry = notebooks.at(notebook).tables.at(name)
  let caption = [#notation(entry.caption) #made-by(notebook)]
  captioned(number, caption, ruled-table(entry.rows.first(), entry.rows.slice(1).map(row => row.map(notation))))
}
