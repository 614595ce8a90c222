//! The cactus plot and the scatter plots, as SVG.

use super::html::escaped;
use super::scores::Scores;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#999999"];
const LEFT: f64 = 64.0;
const TOP: f64 = 16.0;
const SIDE: f64 = 360.0;
const SHORTEST: f64 = 0.001;

/// Maps values to the range from 0 to 1.
struct Axis {
    title: String,
    ticks: Vec<f64>,
    scale: Box<dyn Fn(f64) -> f64>,
}

/// Logarithmic, up to where unsolved runs are drawn.
fn time_axis(scores: &Scores<'_>, title: String) -> Axis {
    let fastest = scores
        .cells
        .values()
        .flatten()
        .flatten()
        .filter_map(|cell| cell.seconds)
        .fold(scores.time_limit / 10.0, f64::min);
    let (low, high) = (fastest.max(SHORTEST).log10().floor(), (2.5 * scores.time_limit).log10());
    let ticks = (low as i32..=high.floor() as i32).map(|exponent| 10f64.powi(exponent)).collect();
    Axis {
        title,
        ticks,
        scale: Box::new(move |seconds| (seconds.max(SHORTEST).log10() - low) / (high - low)),
    }
}

struct Plot {
    x: Axis,
    y: Axis,
    width: f64,
    marks: String,
}

impl Plot {
    fn at(&self, x: f64, y: f64) -> (f64, f64) {
        (LEFT + self.width * (self.x.scale)(x), TOP + SIDE * (1.0 - (self.y.scale)(y)))
    }

    fn line(&mut self, points: &[(f64, f64)], style: &str) {
        let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.marks += &format!("<polyline points=\"{}\" fill=\"none\" {style}/>\n", points.join(" "));
    }

    fn dot(&mut self, (x, y): (f64, f64), colour: &str, title: &str) {
        self.marks += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\" fill=\"{colour}\" fill-opacity=\".7\"><title>{}</title></circle>\n",
            escaped(title)
        );
    }

    fn text(&mut self, (x, y): (f64, f64), anchor: &str, turn: i32, text: &str) {
        self.marks += &format!(
            "<text transform=\"translate({x:.1},{y:.1}) rotate({turn})\" text-anchor=\"{anchor}\">{}</text>\n",
            escaped(text)
        );
    }

    fn new(x: Axis, y: Axis, width: f64) -> Self {
        let mut plot = Self { x, y, width, marks: String::new() };
        let (right, bottom) = (LEFT + width, TOP + SIDE);
        for tick in plot.x.ticks.clone() {
            let x = plot.at(tick, 1.0).0;
            plot.line(&[(x, TOP), (x, bottom)], "stroke=\"#e4e4e4\"");
            plot.text((x, bottom + 18.0), "middle", 0, &tick.to_string());
        }
        for tick in plot.y.ticks.clone() {
            let y = plot.at(1.0, tick).1;
            plot.line(&[(LEFT, y), (right, y)], "stroke=\"#e4e4e4\"");
            plot.text((LEFT - 6.0, y + 4.0), "end", 0, &tick.to_string());
        }
        plot.line(&[(LEFT, TOP), (LEFT, bottom), (right, bottom)], "stroke=\"#444\"");
        plot.text((LEFT + width / 2.0, bottom + 40.0), "middle", 0, &plot.x.title.clone());
        plot.text((14.0, TOP + SIDE / 2.0), "middle", -90, &plot.y.title.clone());
        plot
    }

    fn finish(self, legend_width: f64) -> String {
        let (width, height) = (LEFT + self.width + 20.0 + legend_width, TOP + SIDE + 52.0);
        let label = escaped(&format!("{} against {}", self.y.title, self.x.title));
        format!(
            "<svg role=\"img\" aria-label=\"{label}\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n{}</svg>\n",
            self.marks
        )
    }
}

pub fn cactus(scores: &Scores<'_>) -> String {
    let count = scores.cells.len().max(1);
    let ticks = (0..=count).step_by(count.div_ceil(10)).map(|tick| tick as f64).collect();
    let solved = Axis {
        title: "instances solved".to_owned(),
        ticks,
        scale: Box::new(move |solved| solved / count as f64),
    };
    let mut plot = Plot::new(solved, time_axis(scores, "wall time (s)".to_owned()), 560.0);
    for (index, solver) in scores.solvers.iter().enumerate() {
        let is_best = index > 0 && index + 1 == scores.solvers.len();
        let colour = if is_best { "#000" } else { COLOURS[index % COLOURS.len()] };
        let style = format!(
            "stroke=\"{colour}\" stroke-width=\"2\"{}",
            if is_best || index >= COLOURS.len() { " stroke-dasharray=\"5 4\"" } else { "" }
        );
        let mut times: Vec<f64> =
            scores.cells.values().filter_map(|row| row[index].as_ref()?.seconds).collect();
        times.sort_by(f64::total_cmp);
        let points: Vec<_> =
            (1..).zip(&times).map(|(solved, &seconds)| plot.at(f64::from(solved), seconds)).collect();
        plot.line(&points, &style);
        points
            .iter()
            .zip(&times)
            .filter(|_| !is_best)
            .for_each(|(&point, seconds)| plot.dot(point, colour, &format!("{solver}: {seconds} s")));
        let (x, y) = (LEFT + 580.0, TOP + 10.0 + 20.0 * index as f64);
        plot.line(&[(x, y), (x + 24.0, y)], &style);
        plot.text((x + 30.0, y + 4.0), "start", 0, &format!("{solver} ({})", times.len()));
    }
    plot.finish(260.0)
}

pub fn scatter(scores: &Scores<'_>, one: usize, other: usize) -> String {
    let [x, y] = [one, other].map(|solver| time_axis(scores, format!("{} (s)", scores.solvers[solver])));
    let (low, unsolved) = (x.ticks[0], 2.0 * scores.time_limit);
    let mut plot = Plot::new(x, y, SIDE);
    plot.line(&[plot.at(low, low), plot.at(unsolved, unsolved)], "stroke=\"#888\"");
    plot.line(
        &[plot.at(low, unsolved), plot.at(unsolved, unsolved), plot.at(unsolved, low)],
        "stroke=\"#888\" stroke-dasharray=\"5 4\"",
    );
    for ((problem, instance), row) in &scores.cells {
        if let (Some(one), Some(other)) = (&row[one], &row[other]) {
            let point = plot.at(one.seconds.unwrap_or(unsolved), other.seconds.unwrap_or(unsolved));
            plot.dot(point, COLOURS[0], &format!("{problem}/{instance}"));
        }
    }
    plot.finish(0.0)
}
