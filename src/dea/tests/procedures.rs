//! Phase 1, and what must not depend on how it was done.

use highs::Sense;
use proptest::prelude::*;
use proptest::sample::select;

use crate::dea::procedures::Method;
use crate::dea::synthetic::{Family, Synthetic};
use crate::dea::{
    Data, Detail, Frontier, FrontierKind, Init, Inner, Monitor, Order, Orientation, Procedure, Role, Rts, Run, Solver,
    Technology,
};
use crate::lp::VectorPath;
use crate::testing::oracle::{Oracle, measured};
use crate::testing::samples::{Recipe, TAME, data_of, recipes, synthetic, table};
use crate::testing::{CONVEX, Done, Job, PROCEDURES, SOLVERS, assert_same_scores, seeded};

fn methods() -> Vec<Method> {
    let of = |procedure| Method { procedure, block_size: 7, ..Method::default() };
    let buildhull = of(Procedure::Buildhull);
    let hybrid = |procedure| Method { inner: Inner::Buildhull, ..of(procedure) };
    let mut methods = PROCEDURES.map(of).to_vec();
    methods.extend([
        hybrid(Procedure::Ehd),
        hybrid(Procedure::Hd),
        Method { subset_size: Some(1), ..of(Procedure::Ehd) },
        Method { batch_size: 2, ..of(Procedure::ReferenceSearch) },
    ]);
    methods.extend([Order::PrescoreDescending, Order::Row, Order::Random].map(|order| Method {
        order,
        init: Init::Single,
        ..buildhull
    }));
    methods
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_procedure_finds_exactly_the_set_that_it_names(
        recipe in recipes(&TAME, 7, 50), rts in select(&CONVEX[..]), solver in select(&SOLVERS[..]), threads in 1..=2usize,
    ) {
        let data = recipe.make();
        let oracle = Oracle::new(&data, rts);
        let is_output: Vec<bool> = data.roles.iter().map(|&role| role == Role::Output).collect();
        let on_boundary = |&unit: &u32| {
            let own = measured(&data, unit);
            let has_output = own.iter().zip(&is_output).any(|(&value, &is_output)| is_output && value > 0.0);
            !has_output || oracle.radial(&own, &is_output, Sense::Maximise).unwrap() < 1.0 + 1e-8
        };
        let frame = oracle.frame();
        let boundary = data.all().into_iter().filter(on_boundary).collect::<Vec<u32>>();
        let has_no_slack = |&unit: &u32| {
            let own = measured(&data, unit);
            let weights: Vec<f64> = (0..own.len()).map(|column| 1.0 / data.column(column).map(f64::abs).fold(1e-9, f64::max)).collect();
            oracle.additive(&own, &weights).unwrap() < 1e-8
        };
        let efficient = data.all().into_iter().filter(has_no_slack).collect::<Vec<u32>>();
        for method in methods() {
            let job = Job { solver, threads, ..Job::new(&data, rts) };
            let found = job.with(|job| (job.analysis.method, job.analysis.detail) = (method, Detail::Frontier)).run().frontier;
            let expected = match found.kind {
                FrontierKind::Frame => &frame,
                FrontierKind::Efficient => &efficient,
                FrontierKind::Boundary => &boundary,
            };
            prop_assert_eq!(&found.units, expected, "{:?}", method);
        }
    }

    #[test]
    fn scores_and_classes_do_not_depend_on_the_procedure(
        recipe in recipes(&TAME, 8, 120), rts in select(&CONVEX[..]), orientation in select(&[Orientation::Input, Orientation::Output][..]),
    ) {
        let data = recipe.make();
        let job = Job::new(&data, rts).with(|job| job.analysis.orientation = orientation);
        let expected = job.run();
        for method in methods() {
            assert_same_scores(&job.with(|job| job.analysis.method = method).run(), &expected, 1e-7);
        }
    }

    #[test]
    fn the_free_disposal_frontier_is_the_undominated_units(recipe in recipes(&TAME, 5, 3000)) {
        let data = recipe.make();
        let beats = |rival: u32, unit: u32| {
            let theirs = data.point(rival);
            let own = data.point(unit);
            theirs.iter().zip(own).all(|(theirs, own)| theirs >= own) && (theirs != own || rival < unit)
        };
        let expected: Vec<u32> = data.all().into_iter().filter(|&unit| !(0..data.len() as u32).any(|rival| beats(rival, unit))).collect();
        let done = Job::new(&data, Rts::Fdh).with(|job| job.analysis.detail = Detail::Frontier).run();
        prop_assert_eq!(done.frontier.units, expected);
        prop_assert_eq!(done.metrics.phase1.lps, 0);
    }
}

/// Whether `unit` is a combination of the `others`, by a plain LP with equalities for the exact columns.
fn is_spanned(data: &Data, rts: Rts, others: &[u32], unit: u32) -> bool {
    let mut lp = highs::RowProblem::new();
    let weights: Vec<_> = others.iter().map(|&other| (lp.add_column(0.0, 0.0..), data.point(other))).collect();
    // HiGHS will not solve a model with no column.
    lp.add_column(0.0, 0.0..=0.0);
    for (column, (&role, &own)) in data.roles.iter().zip(data.point(unit)).enumerate() {
        let most = if role == Role::Exact { own } else { f64::INFINITY };
        lp.add_row(own..=most, weights.iter().map(|&(weight, point)| (weight, point[column])));
    }
    let least = if matches!(rts, Rts::Vrs | Rts::Ndrs) { 1.0 } else { 0.0 };
    let most = if rts.scales_up() { f64::INFINITY } else { 1.0 };
    lp.add_row(least..=most, weights.iter().map(|&(weight, _)| (weight, 1.0)));
    let mut model = lp.optimise(Sense::Minimise);
    model.set_option("threads", 1);
    model.solve().status() == highs::HighsModelStatus::Optimal
}

fn frontier_of(data: &Data, rts: Rts, method: Method, solver: Solver, threads: usize) -> Frontier {
    let monitor = Monitor::default();
    method.find(&Run::new(&monitor, solver, threads), &Technology::new(data, rts), &data.all()).unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn with_exact_columns_every_procedure_spans_the_technology_and_a_frame_has_no_spare_unit(
        recipe in recipes(&TAME, 6, 40), rts in select(&CONVEX[..]), solver in select(&SOLVERS[..]), threads in 1..=2usize,
        exact in 1..=2usize, shift in select(&[0.0, 0.0, 2.0][..]),
    ) {
        let plain = recipe.make();
        let roles = [&plain.roles[..], &vec![Role::Exact; exact]].concat();
        let source = Recipe { dimension: 2, seed: recipe.seed + 1, ..recipe }.make();
        let data = Data::new(&roles, plain.len(), |unit, column| match column.checked_sub(plain.dimension()) {
            None => measured(&plain, unit as u32)[column],
            Some(extra) => measured(&source, unit as u32)[extra] - shift,
        });
        let mut frames: Vec<Vec<u32>> = methods().into_iter().map(|method| frontier_of(&data, rts, method, solver, threads))
            .map(|found| {
                let is_kept = |unit| found.contains(unit) || is_spanned(&data, rts, &found.units, unit);
                assert!(data.all().into_iter().all(is_kept), "{found:?}");
                found
            })
            .filter_map(|found| (found.kind == FrontierKind::Frame).then_some(found.units))
            .collect();
        frames.dedup();
        prop_assert_eq!(frames.len(), 1, "{:?}", frames);
        for &unit in &frames[0] {
            let others: Vec<u32> = frames[0].iter().copied().filter(|&other| other != unit).collect();
            prop_assert!(!is_spanned(&data, rts, &others, unit), "unit {unit} is spare");
        }
    }
}

#[test]
fn with_weak_disposal_few_points_tie_on_the_boundary() {
    let units = synthetic(Family::Cobb, "04by1500");
    // Kuosmanen's technology: each unit, and its inputs with nothing made.
    let data = Data::new(&[Role::Input, Role::Input, Role::Output, Role::Exact], 3000, |row, column| {
        if row >= 1500 && column >= 2 { 0.0 } else { measured(&units, row as u32 % 1500)[column] }
    });
    for rts in CONVEX {
        let [frame, boundary] = [Procedure::Auto, Procedure::Ehd]
            .map(|procedure| frontier_of(&data, rts, Method { procedure, ..Method::default() }, Solver::Native, 1));
        assert!(frame.units.iter().all(|&unit| boundary.contains(unit)), "{rts}");
        assert!(boundary.units.len() < 500, "{rts}: {}", boundary.units.len());
    }
}

#[test]
fn units_on_a_fine_curve_keep_their_scores_with_next_to_no_fallbacks() {
    // Neighbours are so close that each lies beyond their chord by about the check's own tolerance.
    let input = |unit: usize| 1.0 + 0.04 * (unit as f64 * 0.618_033_988_749_895).fract();
    let share = |unit: usize| if unit.is_multiple_of(2) { 1.0 } else { 0.99 };
    let data = Data::new(&[Role::Input, Role::Output], 2000, |unit, column| {
        if column == 0 { input(unit) } else { share(unit) * input(unit).sqrt() }
    });
    let done = Job::new(&data, Rts::Vrs).run();
    for (unit, score) in done.scores.iter().enumerate() {
        let expected = (share(unit).powi(2) * input(unit)).max(1.0) / input(unit);
        assert!((score.score.unwrap() - expected).abs() < 2e-8, "{score:?}, expected {expected}");
    }
    assert!(done.metrics.steps.iter().map(|step| step.fallbacks).sum::<u64>() < 50, "{:?}", done.metrics.steps);
}

#[test]
fn planted_frames_are_found_by_every_procedure() {
    for (family, shape) in
        [(Family::Suite, "05by4000at25"), (Family::Suite, "20by2500at10"), (Family::Shallow, "10by2500at10")]
    {
        let made = Synthetic::new(family, shape.parse().unwrap(), 3);
        let data = data_of(&made);
        for method in methods().into_iter().map(|method| Method { block_size: 250, ..method }) {
            let job = Job { threads: 2, ..Job::new(&data, Rts::Vrs) };
            let done = job.with(|job| (job.analysis.method, job.analysis.detail) = (method, Detail::Frontier)).run();
            assert_eq!(Some(done.frontier.units), made.frame, "{shape} {method:?}");
        }
    }
}

#[test]
fn sequential_procedures_solve_the_lps_that_the_paper_counts() {
    let data = synthetic(Family::Suite, "05by2500at04");
    let metrics = |procedure, solver| {
        let job = Job { solver, ..Job::new(&data, Rts::Vrs) };
        job.with(|job| (job.analysis.method.procedure, job.analysis.detail) = (procedure, Detail::Frontier))
            .run()
            .metrics
    };
    for solver in [Solver::Native, Solver::HighsDual] {
        let hull = metrics(Procedure::Buildhull, solver);
        let known = hull.preprocessed as u64;
        assert_eq!(
            (hull.phase1.lps, hull.hyperplanes.translations, hull.frontier_size),
            (2500 - known, 100 - known, 100)
        );

        let ehd = metrics(Procedure::Ehd, solver);
        let union = 2500 - ehd.productivity.unwrap() as u64;
        let steps: Vec<_> = ehd.steps.iter().map(|step| (&step.name[..], step.lps)).collect();
        assert_eq!(steps, [("preprocess", 0), ("step2", 50 - known), ("step3", 2450), ("step4", union - known)]);
        assert_eq!((ehd.steps[1].lp_size_avg, ehd.steps[3].lp_size_max), (51.0, union + 1));
    }
    let standard = metrics(Procedure::Standard, Solver::Native);
    let rbe = metrics(Procedure::Rbe, Solver::Native);
    assert_eq!((standard.phase1.lps, standard.phase1.lp_size_avg, rbe.phase1.lps), (2500, 2501.0, 2500));
    // On average half of the 2,400 inefficient units have left.
    assert!((1250.0..1350.0).contains(&rbe.phase1.lp_size_avg), "{}", rbe.phase1.lp_size_avg);
}

#[test]
fn reference_searching_solves_a_few_small_lps_for_a_unit_and_has_no_second_phase() {
    let data = synthetic(Family::Suite, "05by1000at04");
    for solver in [Solver::Native, Solver::HighsDual] {
        let method = Method { procedure: Procedure::ReferenceSearch, batch_size: 10, ..Method::default() };
        let job = Job { solver, ..Job::new(&data, Rts::Vrs) };
        let metrics =
            job.with(|job| (job.analysis.method, job.analysis.detail) = (method, Detail::Scores)).run().metrics;
        assert!((2000..6000).contains(&metrics.phase1.lps) && metrics.phase2.lps == 0, "{metrics:?}");
        assert!(metrics.steps.iter().all(|step| step.lp_size_max < 100), "{metrics:?}");
    }
}

#[test]
fn the_lexicographic_walk_passes_over_basic_units_and_drops_inefficient_ones() {
    let data = synthetic(Family::Suite, "05by1000at04");
    let job = Job::new(&data, Rts::Vrs).with(|job| job.analysis.method.procedure = Procedure::Lexicographic);
    let metrics = job.with(|job| job.analysis.detail = Detail::Frontier).run().metrics;
    let walk = &metrics.steps[1];
    // Each of the 960 inefficient units needs an arrival, and most of the 40 others are met on the way.
    assert!(walk.name == "lexicographic" && (960..990).contains(&walk.lps), "{walk:?}");
    assert!(walk.pivots < 7 * walk.lps && walk.scans == 0 && walk.lp_size_avg < 600.0, "{walk:?}");
}

#[test]
fn the_standard_method_has_no_second_phase() {
    let data = synthetic(Family::Cobb, "04by60");
    let done = Job::new(&data, Rts::Vrs)
        .with(|job| (job.analysis.method.procedure, job.analysis.detail) = (Procedure::Standard, Detail::Scores))
        .run();
    assert_eq!((done.scores.len(), done.metrics.phase1.lps, done.metrics.phase2.lps), (60, 60, 0));
}

#[test]
fn of_proportional_units_the_frame_has_the_first_or_the_one_that_generates_the_rest() {
    let data = table(1, &[[2.0, 2.0], [3.0, 3.0], [1.0, 1.0], [4.0, 1.0], [1.0, 1.0]]);
    let frames = CONVEX.map(|rts| Job::new(&data, rts).run().frontier.units);
    assert_eq!(frames, [vec![1, 2], vec![0], vec![1], vec![2]]);
}

/// Every bit of every result.
fn fingerprint(done: &Done) -> String {
    format!("{:?} {:?}", done.frontier, done.scores)
}

#[test]
fn results_are_the_same_to_the_bit_at_any_thread_count() {
    for (family, shape, solver) in [
        (Family::Cobb, "08by3000", Solver::Native),
        (Family::Grid, "06by3000", Solver::Native),
        (Family::Grid, "04by600", Solver::HighsDual),
    ] {
        let data = synthetic(family, shape);
        for procedure in
            [Procedure::Auto, Procedure::Buildhull, Procedure::Ehd, Procedure::Rbe, Procedure::ReferenceSearch]
        {
            let job = Job { solver, ..Job::new(&data, Rts::Vrs) }.with(|job| job.analysis.method.procedure = procedure);
            let [one, two, five] = [1, 2, 5].map(|threads| fingerprint(&Job { threads, ..job.clone() }.run()));
            assert!(one == two && one == five, "{shape} {procedure}");
        }
    }
}

#[test]
fn every_vector_path_gives_the_results_of_the_portable_one() {
    for (family, shape, rts) in [
        (Family::Cobb, "09by2500", Rts::Vrs),
        (Family::Shallow, "20by800at25", Rts::Crs),
        (Family::Grid, "06by2500", Rts::Ndrs),
    ] {
        let data = synthetic(family, shape);
        let mut each: Vec<Done> =
            VectorPath::available().into_iter().map(|path| Job { path, ..Job::new(&data, rts) }.run()).collect();
        let portable = each.pop().unwrap();
        for done in &each {
            assert_eq!(done.frontier, portable.frontier);
            // The portable path alone does not fuse its multiplications, so its last digits differ.
            assert_same_scores(done, &portable, 1e-10);
            assert!(fingerprint(done) == fingerprint(&each[0]));
        }
    }
}

#[test]
fn a_cancel_ends_the_work_of_either_solver_even_when_paused() {
    let data = synthetic(Family::Cobb, "06by3000");
    for (solver, allowed) in [(Solver::Native, 2), (Solver::HighsDual, 2), (Solver::Native, 0)] {
        let monitor = Monitor::default();
        let job = Job::new(&data, Rts::Vrs);
        monitor.allow_threads(allowed);
        let ended = std::thread::scope(|scope| {
            // The first scores to arrive cancel the job; a paused one sends none.
            let work =
                scope.spawn(|| Job { solver, threads: 2, ..job }.run_watched(&monitor, &|_, _| monitor.cancel()));
            while allowed == 0 && monitor.progress().step.is_empty() {
                std::thread::yield_now();
            }
            if allowed == 0 {
                monitor.cancel();
            }
            work.join().unwrap()
        });
        assert_eq!(ended.unwrap_err().code, crate::problem::Code::Cancelled);
        assert!(monitor.metrics().phase2.lps < 2000 && (allowed > 0 || monitor.progress().lps == 0));
    }
}
