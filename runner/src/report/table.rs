//! The table of totals by problem and solver, which both the terminal and the page show.

use super::scores::Scores;

const HEADER: [&str; 6] = ["problem", "solver", "solved", "PAR2 (s)", "best costs", "wrong or disputed"];
/// This many columns hold names, and are aligned to the left. The others hold numbers.
const NAME_COLUMNS: usize = 2;

type Row = [String; HEADER.len()];

/// The header, a row for each problem and solver, and a row for each solver over all problems.
pub fn rows(scores: &Scores<'_>) -> Vec<Row> {
    let mut rows = vec![HEADER.map(str::to_owned)];
    for problem in scores.problems() {
        rows.extend((0..scores.solvers.len()).map(|solver| row(scores, Some(problem), solver)));
    }
    rows.extend((0..scores.solvers.len()).map(|solver| row(scores, None, solver)));
    rows
}

fn row(scores: &Scores<'_>, problem: Option<&str>, solver: usize) -> Row {
    let totals = scores.totals(problem, solver);
    let best_costs = match totals.with_costs {
        0 => "-".to_owned(),
        with_costs => format!("{}/{with_costs}", totals.best_costs),
    };
    [
        problem.unwrap_or("all").to_owned(),
        scores.solvers[solver].to_owned(),
        format!("{}/{}", totals.solved, totals.instances),
        format!("{:.2}", totals.par2),
        best_costs,
        totals.faulty.to_string(),
    ]
}

/// The rows as lines of text, padded so that the columns line up.
pub fn aligned(rows: &[Row]) -> String {
    let mut widths = [0; HEADER.len()];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }
    let mut text = String::new();
    for row in rows {
        let mut cells = Vec::new();
        for (column, (cell, width)) in row.iter().zip(widths).enumerate() {
            cells.push(if column < NAME_COLUMNS {
                format!("{cell:<width$}")
            } else {
                format!("{cell:>width$}")
            });
        }
        text += &cells.join("  ");
        text.push('\n');
    }
    text
}
