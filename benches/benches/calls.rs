//! The Rust side of `benches/python_calls.py`. It prints the least seconds that each of the same calls takes.

use std::fmt::Write;
use std::hint::black_box;
use std::time::Instant;

use phasescreen::{
    Case, Context, Error, Input, LogRange, Model, Parameters, SpectrumOptions, SweepOptions,
};

const CASES: u32 = 10_000;

fn least(repeats: u32, call: impl Fn() -> Result<(), Error>) -> Result<f64, Error> {
    (0..repeats).try_fold(f64::MAX, |least, _| {
        let start = Instant::now();
        call().map(|()| least.min(start.elapsed().as_secs_f64()))
    })
}

fn main() -> Result<(), Error> {
    let (context, none) = (Context::default(), Parameters::default);
    let points = SpectrumOptions::default().mu(LogRange::new(1e-3, 1e3, 200)?.points());
    for (law, repeats) in [(none().u(4.9).p(3), 500), (none().u(4.9).p1(2.2).p2(3.8).mu0(0.7), 50)]
    {
        let spectrum =
            || phasescreen::spectrum(&Model::new(&law, &context)?, &points, &context).map(drop);
        println!("{}", least(repeats, spectrum)?);
    }

    let mut cases = String::from("u,p\n");
    for k in 0..CASES {
        writeln!(cases, "{},{}", f64::from(1 + k) / 1000.0, 2.0 + f64::from(k % 97) / 50.0).ok();
    }
    let sweep = || {
        let input = Input::new("cases", cases.as_bytes());
        let keep = |case: Case| black_box(case).results.map(drop);
        phasescreen::sweep(input, &none(), &SweepOptions::default(), &context, keep).map(drop)
    };
    println!("{}", least(3, sweep)?);
    Ok(())
}
