//! Each job, called through the `phasescreen` crate alone, gives the command's rows.

use std::fs::File;

use phasescreen::fit::Components;
use phasescreen::{
    Carrier, Cell, Context, CorrelationOptions, Degrees, Error, FitOptions, Hertz, Layers,
    MediumOptions, Metres, Model, Parameters, PropagateOptions, Quantity, Row, Seconds,
    SimulateOptions, SpectrumOptions, SweepOptions,
};

use super::{ASCENSION, Folder};

fn ascension() -> Parameters {
    Parameters::default().u(4.9).p1(2.2).p2(3.8).mu0(0.7)
}

impl Folder {
    fn context(&self) -> Context {
        let folder = self.0.path().to_path_buf();
        Context::default().with_opener(move |path| File::open(folder.join(path)))
    }

    /// Asserts that a command's CSV holds these `rows`, to the last digit.
    #[track_caller]
    fn assert_prints(&self, arguments: &str, rows: impl IntoIterator<Item = Row>) {
        let run = self.run(&format!("{arguments} --format csv"));
        let mut lines = run.stdout.lines().map(|line| line.split(',').collect::<Vec<_>>());
        let (header, rows) = (lines.next().expect(&run.stderr), Vec::from_iter(rows));
        assert!(!rows.is_empty() && lines.clone().count() == rows.len());
        for (row, fields) in rows.iter().zip(lines) {
            assert_eq!(row.names().collect::<Vec<_>>(), header);
            for ((name, cell), field) in row.cells().zip(fields) {
                match cell {
                    Cell::Text(text) => assert_eq!(text, field.trim_matches('"')),
                    _ => assert_eq!(cell.number(), field.parse().ok(), "{name}"),
                }
            }
        }
    }
}

#[test]
fn the_jobs_of_a_thin_screen() -> Result<(), Error> {
    let (folder, context) = (Folder::new(), Context::default());
    let flags = "--ckl 1e35 --p 3.5 --frequency L1 --height 350km --axial-ratio 3 --direction 60";
    let layer =
        Parameters::default().ckl(1e35).p(3.5).frequency(Carrier::GPS_L1).height(Metres(350e3));
    let model = Model::new(&layer.axial_ratio(3).direction(Degrees(60.0)).speed(100), &context)?;
    let stats = phasescreen::stats(&model, &context)?;
    folder.assert_prints(&format!("stats {flags} --speed 100"), [stats.row()]);

    let options = SpectrumOptions::default().hz([Hertz(0.1), Hertz(2.0)]);
    let spectrum = phasescreen::spectrum(&model, &options, &context)?;
    folder.assert_prints(&format!("spectrum {flags} --speed 100 --hz 0.1,2"), spectrum.rows());

    let correlation = phasescreen::correlation(&model, &CorrelationOptions::default(), &context)?;
    folder.assert_prints(&format!("correlation {flags}"), correlation.rows());
    Ok(())
}

#[test]
fn a_sweep() -> Result<(), Error> {
    let folder = Folder::new().with("cases.csv", "name,u\nweak,0.1\nstrong,30\n");
    let (context, mut rows) = (folder.context(), Vec::new());
    let options = SweepOptions::default().compute([Quantity::XiE, Quantity::S4]);
    let cases = context.open("cases.csv".as_ref())?;
    phasescreen::sweep(cases, &Parameters::default().p(3), &options, &context, |case| {
        rows.push(case.row);
        Ok::<(), Error>(())
    })?;
    folder.assert_prints("sweep cases.csv --p 3 --compute xi_e,s4", rows);
    Ok(())
}

#[test]
fn the_jobs_of_a_medium() -> Result<(), Error> {
    let folder = Folder::new().with("layers.csv", "distance,thickness,u\n1,0.2,0.5\n0.4,0,1\n");
    let (context, medium) = (folder.context(), MediumOptions::default().layers("layers.csv"));
    let layers = Layers::new(&Parameters::default().p(3), &medium, &context)?;
    let options = PropagateOptions::default().grid(128_usize).path(true);
    let result = phasescreen::propagate(&layers, &options, &context)?;
    folder
        .assert_prints("propagate --layers layers.csv --p 3 --grid 128 --path", result.path_rows());

    let options = SimulateOptions::default().ensemble(3_u32).seed(5_u64);
    let averages = phasescreen::ensemble(&layers, &options, &context)?;
    folder.assert_prints(
        "simulate --layers layers.csv --p 3 --ensemble 3 --seed 5",
        [averages.row()],
    );
    Ok(())
}

#[test]
fn a_record_and_its_fit() -> Result<(), Error> {
    let folder = Folder::new();
    let (context, mut rows) = (folder.context(), Vec::new());
    let layers =
        Layers::slab(&Model::new(&ascension().fresnel_time(Seconds(1.0)), &context)?, 0.0)?;
    let options = SimulateOptions::default().rate(Hertz(20.0)).duration(Seconds(100.0));
    let options = options.carriers([Carrier::GPS_L1, Carrier::GPS_L5]);
    let mut keep = |row: &Row| {
        rows.push(row.clone());
        Ok::<(), Error>(())
    };
    phasescreen::simulate(&layers, &options, &context)?.try_for_each_row(&mut keep)?;
    let simulate =
        format!("simulate {ASCENSION} --fresnel-time 1 --rate 20 --duration 100 --carriers L1,L5");
    assert_eq!(folder.run(&format!("{simulate} --output record.csv")).code, 0);
    let options = FitOptions::default().components(Components::One);
    phasescreen::fit(
        context.open("record.csv".as_ref())?,
        &Parameters::default(),
        &options,
        &context,
        |fit| keep(&fit.row()),
    )?;
    let fits = rows.split_off(2000);
    folder.assert_prints(&simulate, rows);
    folder.assert_prints("fit record.csv --components 1", fits);
    Ok(())
}

#[test]
fn ispectrum() -> Result<(), Error> {
    let result =
        phasescreen::ispectrum(&[4.9, 2.2, 3.8, 0.7, 0.0, 0.0, 1.3], None, &Context::default())?;
    let printed = Folder::new().run("ispectrum 4.9 2.2 3.8 0.7 0 0 1.3").stdout;
    let density: f64 = printed.split(' ').nth(1).unwrap().parse().unwrap();
    assert!((density / result.sdf[0].value - 1.0).abs() < 1e-15);
    assert!(printed.ends_with(&format!("S4: {:.6}\n", result.s4.value)));
    Ok(())
}
