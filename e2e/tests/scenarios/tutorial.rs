//! The commands of the Kubernetes tutorial work as they are printed.

use std::fs;

use anyhow::{Result, ensure};
use ssv_e2e::{Namespace, repository_file, run};

/// Moves to a copy of the example that names this cluster's image, and points kubectl at the scenario's namespace.
const SETUP: &str = r#"
example=$1 image=$2 namespace=$3 work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; rm -r "$work"' EXIT
kubectl config view --minify --flatten >"$work/kubeconfig"
export KUBECONFIG=$work/kubeconfig
kubectl config set-context --current --namespace "$namespace"
cd "$work"
mkdir examples
cp -r "$example" examples/shop
sed "s|image: postgres:17|image: $image|" "$example/database.yaml" >examples/shop/database.yaml
"#;

pub fn a_growing_table_gets_to_a_dashboard(namespace: &Namespace) -> Result<()> {
    let page = fs::read_to_string(repository_file("docs/tutorials/table-to-dashboard.md")?)?;
    let commands: String = page.split("```sh\n").skip(1).filter_map(|block| block.split("```").next()).collect();
    let (script, example) = (format!("{SETUP}{commands}"), repository_file("examples/shop")?);
    let image = &namespace.cluster.images.postgres;
    let output = run("bash", &["-euo", "pipefail", "-c", &script, "tutorial", &example, image, &namespace.name], "")?;
    for claim in [r#""count":200000"#, "read 21000 new rows: 20000 added, 0 replaced, 1000 deleted"] {
        ensure!(output.contains(claim), "the commands did not print {claim}:\n{output}");
    }
    Ok(())
}
