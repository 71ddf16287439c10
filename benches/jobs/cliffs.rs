//! Jobs shaped like real ones: bootstraps, and data on which some part of the solver once lost its way.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};

use crate::service::Service;
use crate::{generate, header, reference_or};

pub fn bootstraps() {
    header(&["Data", "Units", "Replications", "Seconds"]);
    let service = Service::start("");
    for (name, query, twin, replications) in [
        ("milkprod", "?inputs=energy,vet,cows&outputs=milk", "cobb 4by108", 2000),
        ("japan_hospitals", "?inputs=labor,capital&outputs=inpatients,outpatients", "cobb 4by958", 2000),
        ("us_banks_pooled", "?inputs=TC&outputs=Y1,Y2", "cobb 3by3651", 2000),
        ("us_manufacturing_pooled", "?inputs=K,L,M&outputs=Y", "cobb 4by9383", 2000),
        (
            "us_agriculture_panel",
            "?inputs=q.capital,q.land,q.labor,q.materials&outputs=q.livestock,q.crop,q.other",
            "cobb 7by480",
            2000,
        ),
        ("norway_dairy_pooled", "?inputs=x1,x2,x3,x4,x5,x6&outputs=y1,y2,y3,y4", "cobb 10by2727", 200),
    ] {
        let (csv, query) = reference_or(&format!("data/real/{name}.csv"), query, twin);
        let spec = json!({"detail": "scores", "bootstrap": {"replications": replications}});
        let seconds = service.time(&service.upload(&csv, query), spec, 3).seconds;
        let units = csv.trim_ascii_end().split(|&byte| byte == b'\n').count() - 1;
        println!("| {name} | {units} | {replications} | {seconds:.2} |");
    }
}

/// Each awkward job beside a like one that is not.
pub fn run() {
    let service = Service::start("");
    header(&["Job", "Seconds", "Beside", "Times that"]);
    let row = |name: &str, like: &str, spec: Value, files: [Vec<u8>; 2]| {
        let [seconds, usual] = files.map(|csv| service.time(&service.upload(&csv, ""), spec.clone(), 3).seconds);
        println!("| {name} | {seconds:.3} | {like} | {:.1} |", seconds / usual);
    };
    let scores = || json!({"detail": "scores"});
    let sizes = ["suite 05by1000000at10", "suite 05by100000at10"].map(generate);
    row("A million units in five columns, a tenth of them extreme", "A tenth of both", scores(), sizes);

    let (curve, cone, plane) = (|x: f64, _| x.sqrt(), |x: f64, z: f64| (x * z).sqrt(), |x, z| 0.3 * x + 1.7 * z);
    let none_on_it = "None exactly on it";
    row("20,000 units, half on a curve", none_on_it, scores(), [0.5, 0.0].map(|share| simulated(1, share, curve)));
    row("Half on a cone", none_on_it, json!({}), [0.5, 0.0].map(|share| simulated(2, share, cone)));
    let planes = || [0.5, 0.0].map(|share| simulated(2, share, plane));
    row("Half on a plane, `sbm`", none_on_it, json!({"model": "sbm"}), planes());
    let spec = json!({"procedure": "ehd", "super_efficiency": true});
    row("Half on a plane, `ehd` with super-efficiency", none_on_it, spec, planes());

    row("20,000 units whose four outputs are shares, to six decimals", "Not rounded", scores(), [6, 17].map(shares));

    let copies = |count| format!("x1,x2,y1\n{}", "1,2,1\n2,1,1\n".repeat(count)).into_bytes();
    row("`fdh` on 30,000 copies of two units", "3,000 copies", json!({"rts": "fdh"}), [15_000, 1500].map(copies));

    let sequential = |mut spec: Value| {
        (spec["period"], spec["pool"], spec["detail"]) = (json!("t"), json!("sequential"), json!("scores"));
        spec
    };
    let tenth = "A tenth of the periods";
    row("1,000 sequential periods of 20 units", tenth, sequential(json!({})), [1000, 100].map(panel));
    row("The same with `group`", tenth, sequential(json!({"group": "kind"})), [1000, 100].map(panel));
    row("100 of them with `tiers`", tenth, sequential(json!({"tiers": true})), [100, 10].map(panel));

    let on_one_file = |name: &str, like: &str, data: &str, specs: [Value; 2]| {
        let dataset = service.upload(&generate(data), "");
        let [seconds, usual] = specs.map(|spec| service.time(&dataset, spec, 3).seconds);
        println!("| {name} | {seconds:.3} | {like} | {:.1} |", seconds / usual);
    };
    on_one_file("200 weight restrictions on 21 inputs", "100", "uniform 42by1000", [200, 100].map(restrictions));
    on_one_file("A chain of 30 divisions, 40 units", "On HiGHS", "uniform 90by40", ["native", "highs"].map(chain));
}

/// Periods of 20 units in two groups.
fn panel(periods: usize) -> Vec<u8> {
    let text = String::from_utf8(generate(&format!("uniform 4by{}", 20 * periods))).expect("text");
    let line = |(row, line): (usize, &str)| match row {
        0 => format!("t,kind,{line}\n"),
        _ => format!("{},{},{line}\n", (row - 1) / 20, row % 2),
    };
    text.lines().enumerate().map(line).collect::<String>().into_bytes()
}

fn restrictions(count: usize) -> Value {
    let pairs = (1..=21).flat_map(|top| (1..top).map(move |bottom| (top, bottom)));
    let bound = |(top, bottom)| json!({"column": format!("x{top}"), "per": format!("x{bottom}"), "min": 0.2, "max": 5});
    json!({"detail": "scores", "outputs": "y1,y2", "weight_restrictions": pairs.take(count).map(bound).collect::<Value>()})
}

/// Each division has an input, an output and a link to the next.
fn chain(solver: &str) -> Value {
    let division = |k: usize| json!({"name": format!("d{k}"), "inputs": format!("x{k}"), "outputs": format!("y{k}")});
    let column = |k: usize| if k <= 15 { format!("x{}", 30 + k) } else { format!("y{}", 15 + k) };
    let link = |k: usize| json!({"column": column(k), "from": format!("d{k}"), "to": format!("d{}", k + 1)});
    json!({
        "model": "network_sbm", "detail": "scores", "solver": solver,
        "divisions": (1..=30).map(division).collect::<Value>(), "links": (1..30).map(link).collect::<Value>(),
    })
}

/// The textbook simulation: 20,000 units with log-normal inputs, of which a share is exactly efficient.
fn simulated(inputs: usize, efficient_share: f64, frontier: fn(f64, f64) -> f64) -> Vec<u8> {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let unit = |_| {
        let [first, second, waste]: [f64; 3] = std::array::from_fn(|_| random.sample(StandardNormal));
        let efficiency = if random.random::<f64>() < efficient_share { 1.0 } else { (-0.2 * waste.abs()).exp() };
        let (first, second) = (first.exp(), second.exp());
        let output = efficiency * frontier(first, second);
        if inputs == 1 { format!("{first},{output}\n") } else { format!("{first},{second},{output}\n") }
    };
    let names = if inputs == 1 { "x1,y1\n" } else { "x1,x2,y1\n" };
    (names.to_owned() + &(0..20_000).map(unit).collect::<String>()).into_bytes()
}

/// Only their rounding tells the sums of such outputs apart, so many facets are too steep for floating point.
fn shares(decimals: usize) -> Vec<u8> {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let unit = |_| {
        let mut cells: [f64; 9] = std::array::from_fn(|_| (0.5 * random.sample::<f64, _>(StandardNormal)).exp());
        let whole: f64 = cells[5..].iter().sum();
        cells[5..].iter_mut().for_each(|output| *output /= whole);
        cells.map(|cell| format!("{cell:.decimals$}")).join(",") + "\n"
    };
    ("x1,x2,x3,x4,x5,y1,y2,y3,y4\n".to_owned() + &(0..20_000).map(unit).collect::<String>()).into_bytes()
}
