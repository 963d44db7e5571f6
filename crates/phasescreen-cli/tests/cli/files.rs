//! The files that the program writes, and what happens when it cannot.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use super::Folder;

#[test]
fn ispectrum_writes_the_files_that_wrappers_read() {
    let folder = Folder::new();
    assert_eq!(folder.run("ispectrum 4.9 2.2 3.8 0.7 0 0").code, 0);
    let log = folder.read("ispectrum.log");
    assert_eq!(
        log.split_whitespace().skip(21).take(3).collect::<Vec<_>>(),
        ["1.037941", "-1.000000e+00", "-1.000000e+00"]
    );
    let rows: Vec<Vec<f64>> = folder
        .read("ispectrum.dat")
        .lines()
        .map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect())
        .collect();
    assert!(rows.iter().all(|row| row.len() == 3) && rows.is_sorted_by(|a, b| a[0] < b[0]));

    // With P = 2 up to 1, 2/μ³ beyond, the variances are (2 + 1)/π and (1 + 2)/2π.
    assert_eq!(folder.run("ispectrum 2 0 3 0 0 0 0.1 10 3").code, 0);
    assert!(folder.read("ispectrum.log").ends_with(" 9.772050e-01 6.909883e-01 3\n"));
}

#[cfg(unix)]
#[test]
fn the_binary_acts_as_ispectrum_under_that_name() {
    let folder = Folder::new();
    let link = folder.0.path().join("ispectrum");
    std::os::unix::fs::symlink(super::PROGRAM, &link).unwrap();
    let run = std::process::Command::new(link)
        .args("0.01 1.5 1.5 0 0 0 0.4".split(' '))
        .current_dir(&folder.0)
        .output()
        .unwrap();
    // A row of the reference table.
    assert!(
        run.status.success() && folder.read("ispectrum.dat").starts_with("4.000000e-01 1.006601")
    );
}

#[test]
fn a_closed_pipe_is_no_error_and_costs_no_plot() {
    let (folder, simulate) =
        (Folder::new(), "simulate --u 1 --p 3 --fresnel-time 1 --rate 100 --duration 600");
    for flags in ["", "--plot record.svg"] {
        let mut command = folder.command(&format!("{simulate} {flags}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty());
    }
    assert!(folder.read("record.svg").contains("Phase (rad)"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let run = Folder::new().run("stats --u 1 --p 3 --output /dev/full");
    assert!(
        run.code == 1 && run.stderr.starts_with("error: cannot write /dev/full"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_failure_leaves_earlier_files_alone() {
    let folder = Folder::new().with("out.csv", "good").with("cases.csv", "u,p\n1,3\n");
    assert_eq!(folder.run("propagate --u 1 --p 3 --grid 7 --output out.csv").code, 2);
    assert_eq!(folder.run("sweep cases.csv --output cases.csv").code, 2);
    assert_eq!([folder.read("out.csv"), folder.read("cases.csv")], ["good", "u,p\n1,3\n"]);
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
}

#[test]
fn an_interruption_leaves_earlier_files_alone() {
    let folder = Folder::new().with("out.csv", "good");
    let mut child =
        folder.command("sweep - --output out.csv").stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so that by the end rows have been written.
    let cases = format!("u,p\n{}", format!("1,3{:200}\n", "").repeat(3000));
    child.stdin.as_mut().unwrap().write_all(cases.as_bytes()).unwrap();
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(
        (folder.read("out.csv").as_str(), fs::read_dir(&folder.0).unwrap().count()),
        ("good", 1)
    );
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let inputs = [
        ("l.csv", "distance,u,p\n1,1,3\n"),
        ("p.svg", "mu,density\n1,1\n10,1e-3\n"),
        ("cases.csv", "spectrum_file\np.svg\n"),
    ];
    let folder = inputs.iter().fold(Folder::new(), |folder, (name, text)| folder.with(name, text));
    for arguments in [
        "propagate --layers l.csv --moment l.csv",
        "propagate --layers l.csv --moment m.npy --output ./m.npy",
        "propagate --layers l.csv --moment a.svg --plot a.svg",
        "simulate --layers l.csv --ensemble 2 --output l.csv",
        "stats --spectrum-file p.svg --plot p.svg",
        "sweep cases.csv --spectrum-file p.svg --output p.svg",
        "sweep cases.csv --output p.svg",
        "fit l.csv --output l.csv",
    ] {
        assert_eq!(folder.run(arguments).code, 2, "{arguments}");
    }
    #[cfg(target_os = "linux")]
    {
        let redirected = fs::File::open(folder.0.path().join("l.csv")).unwrap();
        let run = folder.command("sweep - --output l.csv").stdin(redirected).output().unwrap();
        assert_eq!(run.status.code(), Some(2));
    }
    assert!(inputs.iter().all(|(name, text)| folder.read(name) == *text));
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), inputs.len());
}

#[cfg(unix)]
#[test]
fn an_output_through_a_link_writes_its_target() {
    let folder = Folder::new().with("old.csv", "old").with("cases.csv", "u,p\n1,3\n");
    let path = |name: &str| folder.0.path().join(name);
    fs::create_dir(path("sub")).unwrap();
    let links =
        [("a", "old.csv"), ("sub/b", "../new.csv"), ("c", "sub/b"), ("d", "cases.csv"), ("e", "e")];
    for (link, target) in links {
        std::os::unix::fs::symlink(target, path(link)).unwrap();
    }
    for (link, code) in [("a", 0), ("c", 0), ("d", 2), ("e", 1)] {
        assert_eq!(folder.run(&format!("sweep cases.csv --output {link}")).code, code, "{link}");
    }
    assert!(links.iter().all(|(link, _)| path(link).is_symlink()));
    assert!(
        folder.read("old.csv").starts_with("u,p,s4")
            && folder.read("new.csv") == folder.read("old.csv")
    );
}

#[test]
fn ispectrum_keeps_a_descending_range_and_answers_a_strength_of_zero() {
    let folder = Folder::new();
    let column = |index: usize| -> Vec<f64> {
        let number = |line: &str| line.split(' ').nth(index).unwrap().parse().unwrap();
        folder.read("ispectrum.dat").lines().map(number).collect()
    };
    assert_eq!(folder.run("ispectrum 1 3 3 1 0 0 12 0.03 3").code, 0);
    assert_eq!(column(0), [12.0, 0.6, 0.03]);
    // Two rows of the reference table.
    assert!(
        (column(1)[0] - 1.334_178e-3).abs() < 1e-8 && (column(1)[2] - 0.029_931_87).abs() < 1e-7
    );

    assert_eq!(folder.run("ispectrum 0 2.2 3.8 0.7 0 0").code, 0);
    assert!(column(1).len() > 100 && column(1).iter().all(|&density| density == 0.0));
    assert!(folder.read("ispectrum.log").contains(" 0.000000 -1.000000e+00 -1.000000e+00 "));
    assert_eq!(folder.run("ispectrum -1 2.2 3.8 0.7 0 0").code, 2);
}

#[test]
fn a_format_that_contradicts_the_name_gets_a_warning() {
    let folder = Folder::new();
    let warns = |output: &str| {
        let run = folder.run(&format!("stats --u 1 --p 3 -o {output}"));
        run.code == 0 && run.stderr.contains("whatever its name")
    };
    assert!(["y.npy --format json", "y.xlsx", "y.json --format csv"].into_iter().all(warns));
    assert!(!["y.csv", "y.txt --format json", "y"].into_iter().any(warns));
}
