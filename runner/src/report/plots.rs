//! The cactus plot and the scatter plots.

use super::scores::Scores;
use super::svg::{self, Axis, Chart, Point};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#999999"];
const VIRTUAL_BEST_COLOUR: &str = "#000";
const DASHED: &str = " stroke-dasharray=\"5 4\"";
/// The style of a scatter plot's diagonal, and of its lines for unsolved instances.
const GUIDE_STYLE: &str = "stroke=\"#888\"";

const CACTUS_WIDTH: f64 = 560.0;
/// The cactus plot has about this many ticks for the number of instances.
const COUNT_TICKS: usize = 10;
/// A shorter time is drawn as this one, since a logarithmic axis has no zero.
const MIN_SECONDS: f64 = 0.001;
/// A time axis ends at this multiple of the time limit, a little past where unsolved instances are drawn.
const TIME_AXIS_END: f64 = 2.5;

/// A logarithmic axis. It starts at a power of ten that is at most the best time, and a tenth of the limit.
fn time_axis(scores: &Scores<'_>, title: String) -> Axis {
    let times = scores.by_instance.values().flatten().flatten().filter_map(|score| score.seconds);
    let fastest = times.fold(scores.time_limit / 10.0, f64::min);
    let log = |seconds: f64| seconds.max(MIN_SECONDS).log10();
    let start = log(fastest).floor();
    let end = (TIME_AXIS_END * scores.time_limit).log10();
    let ticks = (start as i32..=end.floor() as i32).map(|exponent| 10f64.powi(exponent)).collect();
    Axis { title, ticks, scale: Box::new(move |seconds| (log(seconds) - start) / (end - start)) }
}

/// A linear axis from zero to the number of instances.
fn count_axis(scores: &Scores<'_>) -> Axis {
    let count = scores.by_instance.len().max(1);
    Axis {
        title: "instances solved".to_owned(),
        ticks: (0..=count).step_by(count.div_ceil(COUNT_TICKS)).map(|tick| tick as f64).collect(),
        scale: Box::new(move |solved| solved / count as f64),
    }
}

/// For each solver, a curve through its solving times in ascending order.
pub fn cactus(scores: &Scores<'_>) -> String {
    let time_axis = time_axis(scores, "wall time (s)".to_owned());
    let mut chart = Chart::new(count_axis(scores), time_axis, CACTUS_WIDTH);
    for (index, solver) in scores.solvers.iter().enumerate() {
        let is_virtual_best = index == scores.real_solvers;
        let colour = if is_virtual_best { VIRTUAL_BEST_COLOUR } else { COLOURS[index % COLOURS.len()] };
        let mut style = format!("stroke=\"{colour}\" stroke-width=\"2\"");
        if is_virtual_best || index >= COLOURS.len() {
            style += DASHED;
        }
        let mut times: Vec<f64> =
            scores.by_instance.values().filter_map(|row| row[index].as_ref()?.seconds).collect();
        times.sort_by(f64::total_cmp);
        let points: Vec<Point> =
            (1..).zip(&times).map(|(solved, &seconds)| chart.at(f64::from(solved), seconds)).collect();
        chart.line(&points, &style);
        if !is_virtual_best {
            for (&point, seconds) in points.iter().zip(&times) {
                chart.dot(point, colour, &format!("{solver}: {seconds} s"));
            }
        }
        chart.legend(&style, &format!("{solver} ({})", times.len()));
    }
    chart.finish()
}

/// A point for each instance, at the times of the two solvers with these indices.
pub fn scatter(scores: &Scores<'_>, x_solver: usize, y_solver: usize) -> String {
    let x_axis = time_axis(scores, format!("{} (s)", scores.solvers[x_solver]));
    let y_axis = time_axis(scores, format!("{} (s)", scores.solvers[y_solver]));
    let start = x_axis.ticks[0];
    let unsolved = scores.unsolved_seconds();
    let mut chart = Chart::new(x_axis, y_axis, svg::HEIGHT);
    let both_unsolved = chart.at(unsolved, unsolved);
    chart.line(&[chart.at(start, start), both_unsolved], GUIDE_STYLE);
    let unsolved_lines = [chart.at(start, unsolved), both_unsolved, chart.at(unsolved, start)];
    chart.line(&unsolved_lines, &format!("{GUIDE_STYLE}{DASHED}"));
    for (name, row) in &scores.by_instance {
        if let (Some(x_score), Some(y_score)) = (&row[x_solver], &row[y_solver]) {
            let point = chart.at(x_score.seconds.unwrap_or(unsolved), y_score.seconds.unwrap_or(unsolved));
            chart.dot(point, COLOURS[0], &format!("{}/{}", name.problem, name.instance));
        }
    }
    chart.finish()
}
