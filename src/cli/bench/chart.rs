//! A benchmark's rates as a bar chart.

use super::findings::Findings;
use crate::bench::Contender;
use crate::words::metric;
use quick_xml::escape::escape;

/// The chart's width. All of these sizes are in pixels.
const WIDTH: f64 = 880.0;
const MARGIN: f64 = 24.0;
const LINE: f64 = 22.0;
const BARS_LEFT: f64 = 270.0;
const LONGEST_BAR: f64 = 500.0;

pub fn svg(findings: &Findings) -> String {
    let text = |x: f64, y: f64, style: &str, text: &str| {
        format!("<text x=\"{x:.0}\" y=\"{y:.0}\" {style}>{}</text>\n", escape(text))
    };
    let (bold, faint) = ("font-weight=\"bold\"", "fill=\"#57606a\"");
    let [title, gpu, cpu] = findings.setting();
    let mut y = MARGIN + 0.6 * LINE;
    let mut shapes = text(MARGIN, y, "font-weight=\"bold\" font-size=\"17\"", &title);
    let method = format!(
        "Hits a second, as the median of {} runs; lines span the runs. Each scene has its own scale.",
        findings.repeats
    );
    for line in [gpu, cpu, method] {
        y += LINE;
        shapes += &text(MARGIN, y, faint, &line);
    }
    for case in &findings.cases {
        y += 1.6 * LINE;
        shapes += &text(MARGIN, y, bold, &format!("{}, {}", case.scene, case.size));
        let fastest = case.rates.iter().map(|(_, rates)| rates.most).fold(1.0, f64::max);
        for (contender, rates) in &case.rates {
            y += LINE;
            let [least, median, most] =
                [rates.least, rates.median, rates.most].map(|rate| LONGEST_BAR * rate / fastest);
            shapes += &text(BARS_LEFT - 10.0, y, "text-anchor=\"end\"", contender.label());
            shapes += &format!(
                "<rect x=\"{BARS_LEFT}\" y=\"{:.0}\" width=\"{median:.1}\" height=\"16\" fill=\"{}\"/>\n\
                 <path d=\"M{:.1} {:.0}H{:.1}\" stroke=\"#1f2328\"/>\n",
                y - 13.0,
                color(*contender),
                BARS_LEFT + least,
                y - 5.0,
                BARS_LEFT + most,
            );
            shapes += &text(BARS_LEFT + most + 8.0, y, "", &metric(rates.median));
        }
    }
    y += 1.8 * LINE;
    shapes += &text(MARGIN, y, bold, &findings.verdict());
    let height = (y + MARGIN).round();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" font-size=\"13\" fill=\"#1f2328\">\n\
         <rect width=\"{WIDTH}\" height=\"{height}\" fill=\"#fff\"/>\n{shapes}</svg>\n"
    )
}

/// A bar's colour: strong for the engines that renders use, and pale for the baselines.
fn color(contender: Contender) -> &'static str {
    match contender {
        Contender::GpuTuned | Contender::GpuEven => "#e8710a",
        Contender::GpuTextbook => "#f6c08e",
        Contender::CpuAllCores | Contender::CpuEven => "#2f6fde",
        Contender::CpuScalar | Contender::CpuOneCore => "#a3c0f0",
        Contender::CpuIterateOnly => "#d0d7de",
    }
}
