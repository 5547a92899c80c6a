// Access to the results. The text takes every computed number through these functions.

#let results = json("results.json")
#let notebooks = results.notebooks
#let claims = notebooks.values().map(notebook => notebook.claims).flatten()
#let claim(id) = claims.find(entry => entry.id == id)

// `number` with a fixed count of decimals.
#let fixed(number, decimals) = {
  let digits = str(int(calc.round(calc.abs(number) * calc.pow(10, decimals))))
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
#let parameter(notebook, name) = [#notebooks.at(notebook).parameters.at(name)]

// A figure with its own number (the paper's, or a letter's) and the notebook that made it.
#let result-figure(file, number, notebook, caption, width: 100%, placement: auto) = figure(
  image(file + ".pdf", width: width),
  caption: [*Figure #number.* #caption #box[Notebook: #raw(notebook + ".ipynb").]],
  numbering: none,
  placement: placement,
)

#let claims-table = figure(
  {
    set text(size: 8pt)
    set par(justify: false)
    table(
      columns: (1fr, auto, auto, 1.25fr, auto),
      align: left,
      stroke: none,
      inset: (x: 3.5pt, y: 2.4pt),
      table.hline(),
      table.header[*Claim*][*Paper*][*Ours*][*Criterion*][*Verdict*],
      table.hline(stroke: 0.5pt),
      ..claims
        .map(entry => (
          entry.statement,
          entry.paper_text,
          ours(entry.id),
          entry.criterion,
          if entry.verdict == "agrees" { entry.verdict } else { strong(entry.verdict) },
        ))
        .flatten(),
      table.hline(),
    )
  },
  caption: [*Table 1.* The claims of the original's Section V, and our checks of calibration. $sigma$ is the Monte Carlo
    uncertainty that follows ±. Where the original shows one noise draw, ours is the mean of many.],
  numbering: none,
  placement: auto,
)
