//! The axes, the store and the spec that a data file gets.

use std::{fs, os::unix::fs::PermissionsExt};

use serde_json::{Value, json};
use ssv_testbed::{Project, Server};

use crate::{exported::Exported, support::project};

#[test]
fn the_axes_are_those_that_an_analyst_would_choose() {
    for (header, rows, expected) in [
        ("name,latitude,longitude", ["a,31.5,-89.5", "b,47.5,-122.5", "c,40.5,-73.5"], [-122.5, 47.5]),
        ("day,depth,pickupLon,pickupLat", ["1,5.5,-73.9,40.7", "2,7.5,2.35,48.8", "3,1.5,139.6,35.6"], [-73.9, 40.7]),
        ("genes,UMAP_2,UMAP_1", ["900,4,1.5", "200,3,2.5", "700,9,3.5"], [1.5, 4.0]),
        ("Year,price,qty", ["2016,1.5,4", "2016,2.5,3", "2016,3.5,9"], [1.5, 4.0]),
        (",Row ID,n,price,qty", ["0,17,1,1.5,4", "1,12,2,2.5,3", "2,19,3,3.5,9"], [1.5, 4.0]),
        (
            "fare,start,end",
            ["7.5,1970-01-02,1970-01-03", "2.5,1970-01-04,1970-01-09", "3.5,1970-01-05,1970-01-06"],
            [86_400_000.0, 7.5],
        ),
        ("year,price,qty", ["2016,1.5,4", "2017,2.5,3", "2018,3.5,9"], [2016.0, 1.5]),
        ("year,date,qty", ["2016,2016.5,4", "2017,2017.5,3", "2018,2018.5,9"], [2016.0, 4.0]),
    ] {
        assert_eq!(
            Exported::of_file("d.csv", format!("{header}\n{}\n", rows.join("\n"))).points()[0],
            expected,
            "{header}"
        );
    }
}

fn serve(project: &Project, arguments: &[&str]) -> Server {
    Server::start(project.command(&[&["serve", "--listen", "127.0.0.1:0"], arguments].concat()))
}

/// The scales, the mode, and what colours the density.
fn look(project: &Project, arguments: &[&str]) -> Value {
    let meta = serve(project, arguments).json("/v1/meta");
    let color = meta["density"]["dimension"].as_str().or(meta["density"]["measure"].as_str());
    json!([meta["xAxis"]["scale"], meta["yAxis"]["scale"], meta["marks"]["cluster"]["mode"], color])
}

fn towns(count: u32) -> String {
    let town = |row: u32| {
        format!(
            "t{row},{},{}.5,{}.25,{}\n",
            ["north", "south", "west"][row as usize % 3],
            row % 90,
            row % 70,
            1 << (row % 100 * (row % 100) / 500)
        )
    };
    format!("name,side,lon,lat,population\n{}", (0..count).map(town).collect::<String>())
}

#[test]
fn columns_with_few_values_or_mostly_one_are_passed_over() {
    let rows: String = (0..100)
        .map(|row| format!("{},{},{row}.5,{}.25,{}\n", row % 4, row / 90 * row, row * 7 % 100, ["a", "b"][row / 95]))
        .collect();
    let plot = Exported::of_file("d.csv", format!("gears,damage,price,weight,kind\n{rows}"));
    assert_eq!(plot.points()[1], [1.5, 7.25]);
    assert!(!plot.stderr.contains("colours"), "{}", plot.stderr);
}

#[test]
fn columns_that_would_leave_rows_out_or_make_stripes_are_passed_over() {
    let line = |row: u32| {
        let unless_every = |nth: u32| if row % nth == 1 { String::new() } else { format!("{row}.1") };
        let (speed, weight) = (unless_every(3), unless_every(100));
        format!("{},{},{speed},{weight},{row}.5,{}.25\n", 500 + 3 * row, 2000 + row % 16, row * 7 % 100)
    };
    let rows: String = (0..2000).map(line).collect();
    let plot = Exported::of_file("d.csv", format!("PID,year,speed,weight,price,size\n{rows}"));
    assert!(plot.stderr.contains(r#""price" for x (--x), "size" for y"#), "{}", plot.stderr);
}

#[test]
fn a_raster_is_coloured_by_its_values_and_epoch_milliseconds_are_times() {
    let project = project();
    let cells: String = (0..400).map(|cell| format!("{},{},{cell}.1,{cell}.5\n", cell % 20, cell / 20)).collect();
    project.write("raster.csv", format!("x,y,windDir,height\n{cells}"));
    assert_eq!(look(&project, &["raster.csv"]), json!(["linear", "linear", "points", "avg(height)"]));
    project.write("log.csv", "time,load\n1517966773840,1.5\n1517966999000,2.5\n");
    assert_eq!(look(&project, &["log.csv"]), json!(["time", "linear", "points", null]));
}

#[test]
fn a_geometry_and_an_epoch_time_are_shown_as_what_they_are() {
    let feature = |x: f64| {
        let geometry = json!({"type": "Point", "coordinates": [x, x / 2.0]});
        json!({"type": "Feature", "geometry": geometry, "properties": {"updated": 1517966773840_u64, "felt": 1517966773}})
    };
    let project = project();
    project
        .write("d.geojson", json!({"type": "FeatureCollection", "features": [feature(1.5), feature(7.5)]}).to_string());
    let meta = serve(&project, &["d.geojson"]).json("/v1/meta");
    let expected = json!([
        {"field": "updated", "format": "%Y-%m-%d %H:%M:%S"},
        {"field": "geometry.x", "title": "Longitude"},
        {"field": "geometry.y", "title": "Latitude"},
    ]);
    assert_eq!(meta["config"]["columns"], expected);
}

#[test]
fn the_look_is_chosen_and_each_flag_changes_it() {
    let project = project();
    project.write("towns.csv", towns(100));
    let look = |flags: &[&str]| look(&project, &[&["towns.csv"], flags].concat());
    assert_eq!(look(&[]), json!(["mercator", "mercator", "points", "side"]));
    assert_eq!(
        look(&["--x-scale", "linear", "--color=", "--mode", "circle"]),
        json!(["linear", "linear", "circle", null])
    );
    assert_eq!(look(&["--x", "population", "--color", "lat"]), json!(["log", "linear", "points", "avg(lat)"]));
    assert_eq!(look(&[]), json!(["mercator", "mercator", "points", "side"]));

    let labelled = serve(&project, &["towns.csv", "--label", "name", "--key", "name"]);
    assert_eq!(labelled.marks("/v1/marks")[0]["row"]["name"].as_str().map(|name| &name[..2]), Some("t9"));
    assert_eq!(labelled.json("/v1/find?key=t7")["matches"][0]["x"], 7.5);
    assert!(labelled.log().contains("a map (--x-scale linear)") && labelled.log().contains("\"population\" first"));
}

#[test]
fn a_command_that_names_both_axes_only_gets_suggestions() {
    let project = project();
    let flags = ["towns.csv", "--x", "population", "--y", "lat"];
    assert_eq!(look(project.write("towns.csv", towns(100)), &flags), json!(["linear", "linear", "points", null]));
    let run = project.run(&[&["export"], &flags[..]].concat());
    assert!(
        run.stderr.contains("Try --x-scale log")
            && run.stdout.starts_with("id,x,y,count,population,lat,lon,name,side\n"),
        "{run:?}"
    );
}

#[test]
fn a_choice_that_the_later_rows_do_not_bear_out_is_taken_back_once() {
    let project = project();
    // Many columns make the sample short.
    let line = |size: u32, side: &str| format!("{size},{}.5,{side}{}\n", size % 7, ",".repeat(300));
    let first: String =
        (0..2000).map(|row| line(1 << (row % 100 * (row % 100) / 500), ["a", "b", "c"][row % 3])).collect();
    let later: String = (0..100).map(|row| line(row, &format!("s{row}"))).collect();
    project.write("d.csv", format!("size,b,side{}\n{first}{later}", ",".repeat(300)));
    let run = project.run(&["build", "d.csv"]);
    assert!(run.stderr.contains("a log scale") && run.stderr.contains("too many classes"), "{run:?}");
    assert!(run.succeeded().contains("2,100 rows"));
    let again = project.run(&["build", "d.csv"]);
    assert!(again.stdout.starts_with("Reused") && !again.stderr.contains("built again"), "{again:?}");
}

#[test]
fn a_plot_with_far_outliers_opens_on_the_rest_and_keeps_them() {
    let project = project();
    let rows: String = (0..200).map(|row| format!("{},{}\n", row % 50 - 20, row % 7)).collect();
    let server = serve(project.write("d.csv", format!("a,b\n{rows}9000,3\n")), &["d.csv"]);
    let meta = server.json("/v1/meta");
    assert_eq!(
        (&meta["rows"], &meta["opening"]),
        (&json!(201), &json!({"xMin": -20.0, "xMax": 29.0, "yMin": 0.0, "yMax": 6.0}))
    );
    assert!(server.log().contains("the viewer opens on the rest"));
    assert_eq!(serve(&project, &["d.csv", "--x", "a", "--y", "b"]).json("/v1/meta")["opening"], Value::Null);
}

#[test]
fn open_hands_the_address_to_the_browser() {
    let project = project();
    project.write("d.csv", "a,b\n1,2\n").write("browser", "#!/bin/sh\necho \"$1\" > part && mv part opened\n");
    fs::set_permissions(project.path("browser"), fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = project.command(&["serve", "d.csv", "--open", "--listen", "127.0.0.1:0"]);
    command.env("BROWSER", project.path("browser"));
    let server = Server::start(command);
    server.wait_for("/v1/meta", |_| project.path("opened").exists());
    assert_eq!(fs::read_to_string(project.path("opened")).unwrap(), format!("{}/\n", server.url));
}

#[test]
fn two_sources_never_take_each_others_place() {
    for names in
        [["sales.2023.csv", "sales.2024.csv"], ["a/d.csv", "b/d.csv"], ["売上.csv", "在庫.csv"], ["d.csv", "D.tsv"]]
    {
        for store in [&[][..], &["--store", "both.ssv"]] {
            let project = project();
            project.write(names[0], "a,b\n1.5,2\n").write(names[1], "a,b\n3.5,4\n5.5,7\n");
            let servers = names.map(|name| serve(&project, &[&[name], store].concat()));
            for (name, (server, rows)) in names.iter().zip(servers.iter().zip([1, 2])) {
                assert!(project.run(&[&["build", name], store].concat()).succeeded().starts_with("Reused"), "{name}");
                assert_eq!(server.json("/v1/selection")["count"], rows, "{name}");
            }
        }
    }
}

#[test]
fn a_spec_and_a_data_file_of_one_name_keep_their_own_plots() {
    let project = project();
    project.write("sales.csv", "a,b\n1.5,2\n").write("other.csv", "a,b\n3.5,4\n");
    project.run(&["build", "sales.csv"]).succeeded();
    project
        .write("sales.yaml", project.run(&["init", "other.csv", "-o", "-"]).succeeded().replace("\"other\"", "sales"));
    project.run(&["build", "sales.yaml"]).succeeded();
    assert!(
        ["sales.csv", "sales.yaml"].iter().all(|name| project.run(&["build", name]).succeeded().starts_with("Reused"))
    );
}

#[test]
fn a_store_without_a_claim_is_found_by_its_source_and_by_no_other() {
    let project = project();
    project.write("sales.2023.csv", "a,b\n1.5,2\n").write("sales.2024.csv", "a,b\n3.5,4\n");
    project.run(&["build", "sales.2023.csv"]).succeeded();
    fs::remove_file(project.path("sales.ssv-source")).unwrap();
    assert!(project.run(&["build", "sales.2024.csv"]).succeeded().starts_with("Built sales-2024 "));
    assert!(project.run(&["build", "./sales.2023.csv"]).succeeded().contains(" sales "));
    project.write("sales.2023.csv", "a,b\n7.5,2\n");
    assert!(project.run(&["build", "sales.2023.csv"]).succeeded().starts_with("Built sales "));
}

#[test]
fn init_writes_the_settings_that_errors_advise() {
    for contents in [
        &b"a,b\nm,s\n1.5,4\n2.5,3\n"[..],
        b"a,b\n1.5,unknown\n1.5,4\n2.5,3\n9,unknown\nNA,1\n",
        b"a,b,c\n1.5,4\n2.5,3,x\n",
        b"a,b,c\n1.5,4,x\n2.5,3,x\nSource: made up\nAll rights, reserved\n",
        b"n,a,b\nx,1.5,4\ny,2.5,3\nTotal,4,7\n",
        b"a,b,c\n1.5,4,\"open\n2.5,3,x\n",
    ] {
        let project = project();
        project.write("d.csv", contents).run(&["build", "d.csv"]).refused(&["spec.data.parse", "run: ssv init d.csv"]);
        assert!(project.run(&["init", "d.csv"]).stderr.contains("the spec sets data.parse."));
        assert_eq!(
            Exported::of(&project, &["d.yaml"]).points(),
            [[1.5, 4.0], [2.5, 3.0]],
            "{}",
            String::from_utf8_lossy(contents)
        );
    }
}

#[test]
fn where_a_doubt_is_real_init_writes_the_lines_to_choose_from() {
    let project = project();
    project.write("d.csv", "day;price\n01/02/1970;1.234\n").run(&["init", "d.csv"]).succeeded();
    project.run(&["build", "d.yaml"]).refused(&["spec.data.parse.dateOrder"]);
    let spec = fs::read_to_string(project.path("d.yaml")).unwrap();
    project.write(
        "d.yaml",
        spec.replace("# dateOrder: mdy", "dateOrder: mdy").replace("# decimalMark: comma", "decimalMark: comma"),
    );
    assert_eq!(Exported::of(&project, &["d.yaml"]).points(), [[86_400_000.0, 1234.0]]);
}

#[test]
fn init_gives_up_no_value_by_itself() {
    let project = project();
    let run = project.write("d.csv", "a,b\n<0.5,1.5\n2.5,3\n7.1,2\n").run(&["init", "d.csv"]);
    assert!(run.stderr.contains("does not build yet") && run.stdout.contains("edit it"), "{run:?}");
    project.write("e.csv", "a,b\nlost,1.5\n2.5,3\n7.1,2\n").run(&["init", "e.csv"]).succeeded();
    assert!(project.run(&["build", "e.yaml"]).succeeded().contains("1 skipped"));
}

#[test]
fn init_writes_a_spec_even_where_it_finds_no_axes() {
    let project = project();
    let run = project.write("d.csv", "a,b\nweek 5 of 2024,1\n").run(&["init", "d.csv"]);
    assert!(run.stderr.contains("does not build yet"), "{run:?}");
    project.run(&["validate", "d.yaml"]).succeeded();
}

#[test]
fn a_patch_is_laid_over_the_choices() {
    let project = project();
    project.write("towns.csv", towns(300));
    let patch = "{config: {title: no, openOn: null}, \
                 marks: {cluster: {aggregate: {dimensions: [{field: lon, bin: {step: 10}}]}}}}";
    let meta = serve(&project, &["towns.csv", "--color", "side", "--patch", patch]).json("/v1/meta");
    assert_eq!([&meta["config"]["title"], &meta["config"]["openOn"]], [&json!("no"), &Value::Null]);
    assert_eq!([&meta["xAxis"]["scale"], &meta["density"]["dimension"]], ["mercator", "side"]);
    assert_eq!(meta["marks"]["cluster"]["aggregate"]["dimensions"][1]["field"], "lon");
    project.run(&["build", "towns.csv", "--patch", "{config: {tittle: a}}"]).refused(&["spec.config.tittle"]);

    project.run(&["init", "towns.csv"]).succeeded();
    assert!(project.run(&["build", "towns.yaml", "--patch", "{}"]).stderr.contains("--patch is for a data file"));
}
