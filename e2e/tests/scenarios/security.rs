//! What pods and roles can do, and what a plot gives its author.

use anyhow::{Result, ensure};
use serde_json::json;
use ssv_e2e::{Namespace, OPERATOR_NAMESPACE, OutsideDatabase, SMALL_QUERY, eventually, items, kubectl, small_spec};

use crate::{Skipped, admission::ensure_refused, faults::undisturbed};

pub fn pods_and_roles_have_only_what_they_need(namespace: &Namespace) -> Result<()> {
    let (plot, build, _) = undisturbed(namespace)?;
    for pod in namespace.list("pods")? {
        let (name, spec) = (&pod["metadata"]["name"], &pod["spec"]);
        ensure!(
            spec["containers"][0]["securityContext"]["readOnlyRootFilesystem"] == true,
            "{name} can write to its root"
        );
        ensure!(items(&spec["volumes"]).iter().all(|volume| volume["projected"].is_null()), "{name} has an API token");
    }

    // The coordinator's own password file lets psql sign in as any of the roles.
    let host = format!("plot-coordinator-0.plot-database.{}.svc", namespace.name);
    let sign_in = |role: &str, options: &str, sql: &str| {
        let connection = format!("host={host} dbname=postgres user={role} {options}");
        let writable = "SET default_transaction_read_only = off";
        namespace.kubectl(&["exec", "plot-coordinator-0", "--", "psql", &connection, "-qAt", "-c", writable, "-c", sql])
    };
    sign_in("ssv_fetcher", "", &format!("SELECT count(*) FROM ssv.blocks_{build}"))?;
    ensure_refused(sign_in("ssv_fetcher", "", &format!("DELETE FROM ssv.blocks_{build}")), "permission denied")?;
    ensure_refused(sign_in("ssv_fetcher", "", "CREATE TEMP TABLE scratch ()"), "permission denied")?;
    ensure_refused(sign_in("ssv_query", "", "SELECT FROM ssv.builds"), "permission denied")?;
    ensure_refused(sign_in("ssv_query", "sslmode=disable", "SELECT 1"), "no encryption")?;
    ensure_refused(sign_in("ssv_query", "password=wrong", "SELECT 1"), "authentication failed")?;
    let roles = "SELECT count(*) FROM pg_authid WHERE rolname LIKE 'ssv%' AND NOT rolsuper AND rolpassword LIKE 'SCRAM-SHA-256$%'";
    ensure!(plot.sql(roles)? == "3", "a role is a superuser, or has no SCRAM password");

    plot.sql("CREATE SEQUENCE counter; GRANT ALL ON counter TO PUBLIC")?;
    for (column, cause) in
        [("nextval('counter')", "read-only"), ("length(pg_read_file('PG_VERSION'))", "permission denied")]
    {
        plot.edit(json!({"data": {"query": format!("SELECT a, b, {column} AS c FROM ({SMALL_QUERY}) rows")}}))?;
        plot.wait_until_stalled("BadInput", &[cause])?;
    }

    let template =
        r#"--output=go-template={{range $key, $value := .data}}{{$key}} {{base64decode $value}}{{"\n"}}{{end}}"#;
    let secret = namespace.kubectl(&["get", "secret", "plot-database", template])?;
    let passwords: Vec<_> = secret.lines().filter_map(|line| Some(line.split_once(".password ")?.1)).collect();
    let visible = [
        namespace.kubectl(&["get", "ssv,all,configmaps,events", "--output=yaml"])?,
        namespace.kubectl(&["logs", "--selector=app.kubernetes.io/instance=plot", "--tail=-1"])?,
        kubectl(&["logs", "--namespace", OPERATOR_NAMESPACE, "deployment/ssv-operator"])?,
    ];
    let is_visible = |password: &&str| visible.iter().any(|text| text.contains(password));
    ensure!(passwords.len() == 4 && !passwords.iter().any(is_visible), "a password shows outside its Secret");

    let operator = format!("--as=system:serviceaccount:{OPERATOR_NAMESPACE}:ssv-operator");
    let may = |right: &[&str]| namespace.kubectl(&[&["auth", "can-i", &operator], right].concat()).is_ok();
    ensure!(may(&["create", "jobs"]), "kubectl cannot tell the operator's rights");
    for right in [
        &["list", "secrets"][..],
        &["create", "pods", "--subresource=exec"],
        &["create", "rolebindings"],
        &["delete", "ssv"],
    ] {
        ensure!(!may(right), "the operator may {right:?}");
    }
    Ok(())
}

/// The cluster needs no ingress controller for this: the fetcher is asked under the Ingress's path directly.
pub fn tokens_and_an_ingress_come_and_go(namespace: &Namespace) -> Result<()> {
    let ingress = json!({"host": "plots.example.org", "path": "/sales", "tlsSecretName": "certificate"});
    let fetcher = json!({"tokenSecretRef": {"name": "readers"}, "ingress": ingress});
    let plot = namespace.apply_plot("guarded", small_spec(json!({"fetcher": fetcher})))?;
    plot.wait_until_stalled("MissingReference", &["spec.fetcher.tokenSecretRef", "readers"])?;
    namespace.apply_secret("readers", json!({"token": "open-sesame"}))?;
    ensure!(
        plot.wait_for_phase("Ready")?["url"] == "https://plots.example.org/sales",
        "status.url is not the Ingress's"
    );
    let meta = eventually("the fetcher", || Ok(plot.get("/sales/v1/meta?access_token=open-sesame").ok()))?;
    ensure!(meta["name"] == "guarded" && plot.request("/sales/v1/meta")?.0 == 401, "the token does not guard the plot");
    let route = namespace.list("ingresses")?[0]["spec"]["rules"][0]["http"]["paths"][0].clone();
    ensure!(route["path"] == "/sales" && route["backend"]["service"]["name"] == "guarded-fetcher", "{route}");

    plot.edit(json!({"fetcher": {"tokenSecretRef": null, "ingress": null}}))?;
    ensure!(plot.wait_until_ready()? == meta["build"], "the edit started a build");
    ensure!(
        namespace.list("ingresses")?.is_empty() && plot.status()?["url"].to_string().contains(".svc"),
        "the Ingress stays"
    );
    Ok(())
}

pub fn a_plot_takes_over_no_other_object(namespace: &Namespace) -> Result<()> {
    namespace.apply_secret("shop-database", json!({"owner": "someone else"}))?;
    let before = namespace.list("secrets")?;
    let plot = namespace.apply_plot("shop", small_spec(json!({})))?;
    plot.wait_until_stalled("NameTaken", &["metadata.name", "Secret shop-database"])?;
    ensure!(namespace.list("secrets")? == before, "the Secret was changed");
    Ok(())
}

pub fn the_database_is_closed_to_other_pods(namespace: &Namespace) -> Result<()> {
    let plot = namespace.apply_plot("closed", small_spec(json!({})))?;
    let outsider = OutsideDatabase::start(namespace)?;
    plot.wait("the database", |status| status["database"].is_object())?;
    let reaches_outsider =
        || namespace.kubectl(&["exec", "closed-coordinator-0", "--", "pg_isready", "--host", &outsider.host]).is_ok();
    eventually("a way to the outsider", || Ok(reaches_outsider().then_some(())))?;
    namespace.apply(&json!({
        "apiVersion": "networking.k8s.io/v1", "kind": "NetworkPolicy", "metadata": {"name": "control"},
        "spec": {"podSelector": {"matchLabels": {"app": "warehouse"}}, "policyTypes": ["Ingress"]},
    }))?;
    plot.wait_until_ready()?;
    ensure!(!reaches_outsider(), Skipped("the cluster does not enforce NetworkPolicies"));
    let host = format!("closed-coordinator-0.closed-database.{}.svc", namespace.name);
    ensure!(!outsider.can_reach(&host), "a pod that is not the plot's reached its database");
    Ok(())
}
