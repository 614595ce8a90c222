//! Draws a chart with two axes as SVG. Lengths are in pixels, and y grows downwards.

use super::markup::escaped;

/// The height of the area between the axes.
pub const HEIGHT: f64 = 360.0;

// The margins around that area.
const LEFT: f64 = 64.0;
const TOP: f64 = 16.0;
const RIGHT: f64 = 20.0;
const BOTTOM: f64 = 52.0;

// The distances of the labels from the axes, and of the y axis's title from the left edge.
const X_TICK_OFFSET: f64 = 18.0;
const X_TITLE_OFFSET: f64 = 40.0;
const Y_TICK_OFFSET: f64 = 6.0;
const Y_TITLE_X: f64 = 14.0;
/// Moving a text down by this much centres it on its position.
const HALF_TEXT_HEIGHT: f64 = 4.0;

// The legend stands to the right of the chart. Each row has a short line and then a text.
const LEGEND_WIDTH: f64 = 260.0;
const LEGEND_ROW_HEIGHT: f64 = 20.0;
const LEGEND_LINE_LENGTH: f64 = 24.0;
const LEGEND_TEXT_OFFSET: f64 = 30.0;

const GRID_STYLE: &str = "stroke=\"#e4e4e4\"";
const AXIS_STYLE: &str = "stroke=\"#444\"";

/// A position in the picture.
#[derive(Clone, Copy)]
pub struct Point {
    x: f64,
    y: f64,
}

/// An axis, with the values at which it has a label and a grid line.
pub struct Axis {
    pub title: String,
    pub ticks: Vec<f64>,
    /// Maps a value to its position along the axis, from 0 to 1.
    pub scale: Box<dyn Fn(f64) -> f64>,
}

/// How a text stands to its position.
#[derive(Clone, Copy)]
enum Placement {
    Starting,
    Centred,
    Ending,
    CentredUpwards,
}

/// SVG elements, in the order in which they are drawn.
#[derive(Default)]
struct Canvas(String);

impl Canvas {
    fn line(&mut self, points: &[Point], style: &str) {
        let points: Vec<String> = points.iter().map(|Point { x, y }| format!("{x:.1},{y:.1}")).collect();
        self.0 += &format!("<polyline points=\"{}\" fill=\"none\" {style}/>\n", points.join(" "));
    }

    fn dot(&mut self, Point { x, y }: Point, colour: &str, tooltip: &str) {
        self.0 +=
            &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\" fill=\"{colour}\" fill-opacity=\".7\">");
        self.0 += &format!("<title>{}</title></circle>\n", escaped(tooltip));
    }

    fn text(&mut self, Point { x, y }: Point, placement: Placement, text: &str) {
        let (anchor, degrees) = match placement {
            Placement::Starting => ("start", 0),
            Placement::Centred => ("middle", 0),
            Placement::Ending => ("end", 0),
            Placement::CentredUpwards => ("middle", -90),
        };
        let transform = format!("translate({x:.1},{y:.1}) rotate({degrees})");
        self.0 +=
            &format!("<text transform=\"{transform}\" text-anchor=\"{anchor}\">{}</text>\n", escaped(text));
    }
}

/// A chart that is being drawn. A `style` is a list of SVG attributes.
pub struct Chart {
    x_axis: Axis,
    y_axis: Axis,
    /// The width of the area between the axes.
    width: f64,
    legend_rows: usize,
    canvas: Canvas,
}

impl Chart {
    /// Draws the grid and the axes.
    pub fn new(x_axis: Axis, y_axis: Axis, width: f64) -> Self {
        let mut chart = Self { x_axis, y_axis, width, legend_rows: 0, canvas: Canvas::default() };
        chart.draw_axes();
        chart
    }

    fn draw_axes(&mut self) {
        let right = LEFT + self.width;
        let bottom = TOP + HEIGHT;
        for &tick in &self.x_axis.ticks {
            let x = self.x_position(tick);
            self.canvas.line(&[Point { x, y: TOP }, Point { x, y: bottom }], GRID_STYLE);
            self.canvas.text(Point { x, y: bottom + X_TICK_OFFSET }, Placement::Centred, &tick.to_string());
        }
        for &tick in &self.y_axis.ticks {
            let y = self.y_position(tick);
            self.canvas.line(&[Point { x: LEFT, y }, Point { x: right, y }], GRID_STYLE);
            let label = Point { x: LEFT - Y_TICK_OFFSET, y: y + HALF_TEXT_HEIGHT };
            self.canvas.text(label, Placement::Ending, &tick.to_string());
        }
        let axes = [Point { x: LEFT, y: TOP }, Point { x: LEFT, y: bottom }, Point { x: right, y: bottom }];
        self.canvas.line(&axes, AXIS_STYLE);
        let x_title = Point { x: LEFT + self.width / 2.0, y: bottom + X_TITLE_OFFSET };
        self.canvas.text(x_title, Placement::Centred, &self.x_axis.title);
        let y_title = Point { x: Y_TITLE_X, y: TOP + HEIGHT / 2.0 };
        self.canvas.text(y_title, Placement::CentredUpwards, &self.y_axis.title);
    }

    fn x_position(&self, value: f64) -> f64 {
        LEFT + self.width * (self.x_axis.scale)(value)
    }

    fn y_position(&self, value: f64) -> f64 {
        TOP + HEIGHT * (1.0 - (self.y_axis.scale)(value))
    }

    /// The position of a value on each axis.
    pub fn at(&self, x_value: f64, y_value: f64) -> Point {
        Point { x: self.x_position(x_value), y: self.y_position(y_value) }
    }

    pub fn line(&mut self, points: &[Point], style: &str) {
        self.canvas.line(points, style);
    }

    pub fn dot(&mut self, point: Point, colour: &str, tooltip: &str) {
        self.canvas.dot(point, colour, tooltip);
    }

    /// Adds a row to the legend.
    pub fn legend(&mut self, style: &str, text: &str) {
        let x = LEFT + self.width + RIGHT;
        let y = TOP + LEGEND_ROW_HEIGHT * (self.legend_rows as f64 + 0.5);
        self.canvas.line(&[Point { x, y }, Point { x: x + LEGEND_LINE_LENGTH, y }], style);
        self.canvas.text(
            Point { x: x + LEGEND_TEXT_OFFSET, y: y + HALF_TEXT_HEIGHT },
            Placement::Starting,
            text,
        );
        self.legend_rows += 1;
    }

    /// The whole `<svg>` element.
    pub fn finish(self) -> String {
        let legend_width = if self.legend_rows > 0 { LEGEND_WIDTH } else { 0.0 };
        let width = LEFT + self.width + RIGHT + legend_width;
        let height = TOP + HEIGHT + BOTTOM;
        let size = format!("width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\"");
        let label = escaped(&format!("{} against {}", self.y_axis.title, self.x_axis.title));
        format!("<svg role=\"img\" aria-label=\"{label}\" {size}>\n{}</svg>\n", self.canvas.0)
    }
}
