use super::*;
use proptest::prelude::*;

/// Channel 0 after `formula`, for each of `inputs`.
fn results(inputs: &[f32], formula: impl FnOnce(Num) -> Num) -> Vec<f32> {
    let program = Program::new(record(1, Numbers::Fixed, |all| all[0] = formula(all[0])));
    let mut values = inputs.to_vec();
    values.resize(inputs.len().next_multiple_of(BATCH_STEP), 0.0);
    let mut rng: Vec<u32> = (0..values.len() as u32).collect();
    program.run_once(&mut [&mut values], &mut rng);
    values[..inputs.len()].to_vec()
}

#[test]
fn the_polynomials_match_the_standard_library() {
    type Pair = (fn(Num) -> Num, fn(f64) -> f64);
    let inputs: Vec<f32> = (-3000..3000).map(|i| i as f32 * 0.00731).collect();
    let pairs: [Pair; 5] = [
        (|x| sin_turns(turns(x)), f64::sin),
        (|x| cos_turns(turns(x)), f64::cos),
        (exp, f64::exp),
        (|x| log(x * x + 1e-9), |x| (x * x + 1e-9).ln()),
        (|x| atan2(x + 3.0, x - 5.0), |x| (x + 3.0).atan2(x - 5.0)),
    ];
    for (number, (ours, exact)) in pairs.into_iter().enumerate() {
        for (&x, result) in inputs.iter().zip(results(&inputs, ours)) {
            let exact = exact(x.into());
            let error = (f64::from(result) - exact).abs();
            assert!(error < 3e-6 * exact.abs().max(1.0), "function {number} at {x}");
        }
    }
}

#[test]
fn the_sine_of_a_huge_angle_still_covers_the_circle() {
    let inputs: Vec<f32> = (0..4000).map(|i| (i as f32).sqrt() * 1e10).collect();
    let sines = results(&inputs, |x| sin_turns(turns(x)));
    let mean = |power| sines.iter().map(|sine| sine.powi(power)).sum::<f32>() / 4000.0;
    assert!(mean(1).abs() < 0.05 && (mean(2) - 0.5).abs() < 0.03, "{} {}", mean(1), mean(2));
}

#[test]
fn each_lane_leaves_a_loop_in_its_own_time() {
    let inputs: Vec<f32> = (2..400).map(|n| n as f32).collect();
    let counted = results(&inputs, |start| {
        let [_, steps] = repeat(100, [start, num(0.0)], |[n, steps]| {
            let next = select((floor(n * 0.5) * 2.0).equals(n), n * 0.5, n * 3.0 + 1.0);
            // Swapping twice in an inner loop changes nothing.
            let [next, steps] = repeat(2, [next, steps], |[a, b]| ([b, a], false.into()));
            ([next, steps + 1.0], next.equals(1.0))
        });
        steps + start * 1000.0
    });
    for (start, result) in (2u32..).zip(counted) {
        let next = |&n: &u32| (n > 1).then_some(if n % 2 == 0 { n / 2 } else { 3 * n + 1 });
        let steps = (std::iter::successors(Some(start), next).count() as u32 - 1).min(100);
        assert_eq!(result, (steps + start * 1000) as f32);
    }
}

#[test]
fn words_wrap_and_tables_hold_their_index() {
    let hash = |x: Num| ((((x.to_word() << 13) ^ 99) * 0x7feb_352d + 5) >> 9).to_num();
    let exact = |x: i32| (((x as u32) << 13 ^ 99).wrapping_mul(0x7feb_352d).wrapping_add(5)) >> 9;
    assert_eq!(results(&[-7.9, 12.5], hash), [exact(-7) as f32, exact(12) as f32]);
    let looked_up = results(&[-3.0, 1.9, 7.0], |x| Table::new([4.0, 5.0, 6.0]).at(x));
    assert_eq!(looked_up, [4.0, 5.0, 6.0]);
}

#[test]
fn a_scenes_numbers_change_arguments_and_not_code() {
    let [one, other] = [1.0, 4.0].map(|scale| {
        let body = |all: &mut [Num]| all[0] = all[0] / sqrt(argument(scale)) + all[1] * 0.0;
        Wgsl::new(&record(2, Numbers::Variable, body))
    });
    assert_eq!(one.code, other.code);
    assert!(!one.code.contains("sqrt") && !one.code.contains("channel_1"), "{}", one.code);
    assert_eq!((one.arguments, other.arguments), (vec![1.0], vec![0.5]));
}

/// An operation's number, and those of two earlier values.
type RandomStep = (u8, usize, usize);

/// Applies `steps` to three channels and a constant, and gives every value. All stay small.
fn all_values<T: Copy>(
    mut values: Vec<T>,
    steps: &[RandomStep],
    apply: impl Fn(u8, T, T) -> T,
) -> Vec<T> {
    for &(op, a, b) in steps {
        // Recent values are the likeliest, so that there are chains to fuse.
        let [a, b] = [a, b].map(|back| values[values.len() - 1 - back % values.len()]);
        values.push(apply(op, a, b));
    }
    values
}

proptest! {
    #![proptest_config(crate::testing::seeded(2000))]
    #[test]
    fn fusing_and_working_in_the_channels_change_no_result(
        steps in prop::collection::vec((0..7u8, 0..3usize, 0..9usize), 0..10),
        results in prop::array::uniform3(0..13usize),
        inputs in prop::array::uniform3(-0.9..0.9f32),
    ) {
        macro_rules! apply {
            ($sine:expr) => {
                |op, a, b| match op {
                    0 => a + b,
                    1 => a - b,
                    2 | 3 => a * b,
                    4 => a * 0.75,
                    5 => b + 0.25,
                    _ => $sine(a),
                }
            };
        }
        let pick = |count: usize| results.map(|back| count - 1 - back % count);
        let first = [&inputs.map(f64::from)[..], &[0.5]].concat();
        let exact = all_values(first, &steps, apply!(|a: f64| (a * std::f64::consts::TAU).sin()));
        prop_assume!(exact.iter().all(|value| value.abs() < 4.0));
        let program = Program::new(record(3, Numbers::Fixed, |channels| {
            let values = all_values([&*channels, &[num(0.5)]].concat(), &steps, apply!(sin_turns));
            channels.copy_from_slice(&pick(values.len()).map(|at| values[at]));
        }));
        let mut columns = inputs.map(|input| [input; 25 * BATCH_STEP]);
        program.run_once(&mut columns, &mut [0; 25 * BATCH_STEP]);
        let mut precise = inputs.map(|input| [f64::from(input); PRECISE_LANES]);
        PreciseMachine::new([&program].into_iter()).run(&[(0, 0)], &mut precise, &[]);
        for (channel, wanted) in pick(exact.len()).map(|at| exact[at]).into_iter().enumerate() {
            prop_assert!(columns[channel].iter().all(|&it| (f64::from(it) - wanted).abs() < 2e-3));
            prop_assert!(precise[channel].iter().all(|&it| (it - wanted).abs() < 1e-10));
        }
    }
}
