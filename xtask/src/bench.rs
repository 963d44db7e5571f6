//! `cargo xtask bench`: the 1-D solver beside Carrano's `ispectrum`, in one run.

use std::fs;
use std::hint::black_box;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::Args;
use phasescreen_sdf::{Dimension, PowerLaw, Screen, Solver};
use phasescreen_tests::tables::{self, Case};
use tempfile::TempDir;

/// U, p1, p2 and μ0.
const TWO_COMPONENTS: [[f64; 4]; 3] =
    [[4.9, 2.2, 3.8, 0.7], [0.5, 2.5, 3.5, 2.0], [30.0, 2.0, 4.0, 0.3]];
const ONE_COMPONENT: [[f64; 4]; 3] =
    [[4.9, 3.2, 3.2, 1.0], [0.5, 2.5, 2.5, 1.0], [30.0, 3.7, 3.7, 1.0]];
/// Each program's time is its least over this many turns, which alternate.
const TURNS: usize = 5;

#[derive(Args)]
pub struct Arguments {
    /// An optimised build of ispectrum 1.1
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
        let peer = self.peer.as_deref().map(Peer::new).transpose()?;
        say(
            "One thread, default tolerance, set-up counted. A spectrum is 200 points from 1e-3 to 1e3.",
        );
        if let Some(peer) = &peer {
            say(format!(
                "The peer's start-up, {:.2} ms, is taken off its times.",
                1e3 * peer.start_up
            ));
        }
        say(format!(
            "\n{:10} {:26} {:>10} {:>10} {:>8}",
            "job", "U, p1, p2, mu0", "ours, ms", "peer, ms", "ratio"
        ));
        for models in [TWO_COMPONENTS, ONE_COMPONENT] {
            for spectrum in [false, true] {
                models.iter().try_for_each(|&model| compare(model, spectrum, peer.as_ref()))?;
            }
        }
        say(format!(
            "\n{:24} {:8} {:>7} {:>9} {:>8} {:>13} {:>12}",
            "table", "program", "values", "no value", "over 1%", "median error", "worst error"
        ));
        for (name, cases) in [("s4_1d", tables::s4_1d()), ("spectrum_1d", tables::spectrum_1d())] {
            let ours = |case: &Case| {
                let solver = Solver::new(&case.screen());
                case.mu
                    .map_or(Some(solver.s4()), |mu| solver.spectrum(mu).ok())
                    .map(|result| result.value)
            };
            accuracy(name, "ours", &cases, ours);
            if let Some(peer) = &peer {
                accuracy(name, "peer", &cases, |case| peer.value(case));
            }
        }
        Ok(())
    }
}

/// Prints a line, unless the reader has left.
fn say(line: impl std::fmt::Display) {
    writeln!(io::stdout(), "{line}").ok();
}

fn compare([u, p1, p2, mu0]: [f64; 4], spectrum: bool, peer: Option<&Peer>) -> Result<()> {
    let wavenumbers: Vec<f64> =
        (0..200).map(|k| 10f64.powf(-3.0 + 6.0 * f64::from(k) / 199.0)).collect();
    let job = || -> Result<()> {
        let solver =
            Solver::new(&Screen::new(PowerLaw::two_component(u, p1, p2, mu0)?, Dimension::One)?);
        if spectrum {
            black_box(solver.spectra(&wavenumbers)?);
        } else {
            black_box(solver.s4());
        }
        Ok(())
    };
    let arguments = [u, p1, p2, mu0, 0.0, 0.0, 1e-3, 1e3, 200.0];
    let (mut ours, mut theirs) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..TURNS {
        let turn = Instant::now();
        while turn.elapsed() < Duration::from_millis(50) {
            let started = Instant::now();
            job()?;
            ours = ours.min(started.elapsed().as_secs_f64());
        }
        if let Some(peer) = peer {
            theirs =
                theirs.min(peer.run(&arguments[..if spectrum { 9 } else { 6 }])? - peer.start_up);
        }
    }
    let against =
        peer.map_or(String::new(), |_| format!(" {:10.2} {:8.0}", 1e3 * theirs, theirs / ours));
    say(format!(
        "{:10} {:26} {:10.3}{against}",
        if spectrum { "spectrum" } else { "S4" },
        format!("{u}, {p1}, {p2}, {mu0}"),
        1e3 * ours
    ));
    Ok(())
}

fn accuracy(table: &str, program: &str, cases: &[Case], value: impl Fn(&Case) -> Option<f64>) {
    let error = |case: &Case| {
        value(case).map(|value| (value / case.value - 1.0).abs()).filter(|error| error.is_finite())
    };
    let mut errors: Vec<f64> = cases.iter().filter_map(error).collect();
    errors.sort_by(f64::total_cmp);
    let (missing, wrong) =
        (cases.len() - errors.len(), errors.iter().filter(|&&error| error > 0.01).count());
    let [median, worst] = [errors.get(errors.len() / 2), errors.last()]
        .map(|error| error.map_or("-".into(), |error| format!("{error:.1e}")));
    say(format!(
        "{table:24} {program:8} {:7} {missing:9} {wrong:8} {median:>13} {worst:>12}",
        cases.len()
    ));
}

/// The other program, run in a folder of its own.
struct Peer {
    program: PathBuf,
    folder: TempDir,
    /// The seconds that it takes for one easy wavenumber.
    start_up: f64,
}

impl Peer {
    fn new(program: &Path) -> Result<Self> {
        let program =
            program.canonicalize().with_context(|| format!("cannot find {}", program.display()))?;
        let peer = Self { program, folder: TempDir::new()?, start_up: 0.0 };
        let start_up = (0..20).try_fold(f64::INFINITY, |least, _| {
            peer.run(&[1.0, 2.5, 2.5, 1.0, 0.0, 0.0, 1.0]).map(|time| time.min(least))
        })?;
        Ok(Self { start_up, ..peer })
    }

    /// The seconds that a run takes. One that lasts a minute is stopped.
    fn run(&self, arguments: &[f64]) -> Result<f64> {
        for name in ["ispectrum.dat", "ispectrum.log"] {
            fs::remove_file(self.folder.path().join(name)).ok();
        }
        let mut command = Command::new(&self.program);
        command
            .args(arguments.iter().map(f64::to_string))
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .stdout(Stdio::null());
        let started = Instant::now();
        let mut child = command
            .stderr(Stdio::piped())
            .spawn()
            .with_context(|| format!("cannot run {}", self.program.display()))?;
        // Its standard error closes when it ends, which can be awaited with a time limit.
        let (mut stderr, (sender, receiver)) =
            (child.stderr.take().context("no pipe")?, mpsc::channel());
        std::thread::spawn(move || {
            sender.send(io::copy(&mut stderr, &mut io::sink()).map(|_| started.elapsed()))
        });
        let elapsed = receiver.recv_timeout(Duration::from_secs(60));
        child.kill().ok();
        child.wait()?;
        Ok(elapsed.context("the peer took over a minute")??.as_secs_f64())
    }

    fn value(&self, case: &Case) -> Option<f64> {
        let model = [case.u, case.p1, case.p2?, case.mu0?, case.mu_outer, case.mu_inner];
        self.run(&model.into_iter().chain(case.mu).collect::<Vec<f64>>()).ok()?;
        let (file, word) =
            if case.mu.is_some() { ("ispectrum.dat", 1) } else { ("ispectrum.log", 21) };
        fs::read_to_string(self.folder.path().join(file))
            .ok()?
            .split_whitespace()
            .nth(word)?
            .parse()
            .ok()
    }
}
