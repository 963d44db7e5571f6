//! `sweep`.

use super::Folder;

#[test]
fn rows_keep_their_order_and_a_bad_one_costs_only_itself() {
    let rows: String =
        (1..=300).map(|k| format!("{k},{}\n", if k == 7 { "x" } else { "3" })).collect();
    let run = Folder::new()
        .with("cases.csv", format!("u,p\n{rows}"))
        .run("sweep cases.csv --format json");
    assert_eq!((run.code, run.rows().len()), (1, 300));
    for (row, k) in run.rows().iter().zip(1..) {
        assert_eq!(row.number("u"), f64::from(k));
        assert_eq!(
            row.text("status"),
            if k == 7 { "line 8: p = 'x': it must be a number" } else { "ok" }
        );
    }
}

#[test]
fn it_computes_what_is_asked_after_the_input_columns() {
    let folder =
        Folder::new().with("cases.csv", "name,u,p,screen,mu,sdf\n=1+1,0.1,2.5,2D,1.7,old\n");
    let run = folder.run("sweep cases.csv --compute sdf");
    // The value is a row of the reference table.
    assert!(
        run.stdout.starts_with(
            "name,u,p,screen,mu,input_sdf,sdf,sdf_error,status\n'=1+1,0.1,2.5,2d,1.7,old,0.098094"
        ),
        "{}",
        run.stdout
    );
}

#[test]
fn units_in_the_header_and_flags_both_count() {
    let folder = Folder::new().with("cases.csv", "CkL;p;Distance (km)\n1e34;3,5;350\n");
    let single =
        &folder.rows("spectrum --mu 1 --ckl 1e34 --p 3.5 --distance 350e3 --frequency 250e6")[0];
    folder.rows("sweep cases.csv --frequency 250MHz")[0].assert_near(
        "u",
        single.number("u"),
        1e-12,
    );
}
