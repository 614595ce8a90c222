//! Runs on a Slurm cluster.

use super::Bench;
use crate::support::WELLSET;

#[test]
#[ignore = "needs a Slurm cluster"]
fn slurm_gives_the_same_verdicts_as_a_local_run() {
    let bench = Bench::new(1);
    bench.write("set/pick/none.lp", "");
    let liar = bench.solver("denies", "echo UNSATISFIABLE; exit 20");
    let arguments = [liar.as_str(), "--solver=wellset=wellset", "--check", WELLSET];
    let (local, remote) = (
        bench.run("local", &arguments),
        bench.run("remote", &[&arguments[..], &["--slurm", "--", "--mem=500"]].concat()),
    );
    assert_eq!((local.code, remote.code), (1, 1), "{remote:?}");
    let keys = ["instance", "solver", "status", "cost", "check"];
    assert_eq!(
        (bench.records("remote").len(), bench.fields("remote", &keys)),
        (4, bench.fields("local", &keys))
    );
}
