//! `fetch`, against a server on loopback. No test contacts the real address.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc::{self, Receiver};

use serde_json::json;
use sha2::{Digest, Sha256};
use xtask::manifest::Manifest;

use crate::support::{Checkout, text};

const MANIFEST: &str = "data/manifest.json";
const A: &str = "data/market/a.csv";
const B: &str = "data/market/b.csv";

struct Server {
    base: String,
    requests: Receiver<String>,
}

impl Server {
    /// Sends what `reply` makes of each requested path, then hangs up.
    fn start(reply: fn(&str) -> String) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let base = format!("http://{}/", listener.local_addr().unwrap());
        let (sender, requests) = mpsc::channel();
        std::thread::spawn(move || {
            for stream in listener.incoming() {
                let mut stream = stream.unwrap();
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let path = head[0].split(' ').nth(1).unwrap();
                sender.send(path.to_owned()).unwrap();
                // A client that has seen enough may have gone already.
                let _ = stream.write_all(reply(path).as_bytes());
            }
        });
        Self { base, requests }
    }

    /// The paths requested since the last call.
    fn requested(&self) -> Vec<String> {
        self.requests.try_iter().collect()
    }

    /// A checkout whose manifest lists two files here. Each file's content is its path.
    fn checkout(&self) -> Checkout {
        let files = ["a.csv", "b.csv"].map(|name| {
            let sum = format!("{:x}", Sha256::digest(format!("/files/{name}")));
            json!({"name": name, "path": format!("files/{name}"), "sha256": sum, "credit": "ours"})
        });
        let manifest = json!({"version": 1, "base": self.base, "max_bytes": 12, "files": files});
        let checkout = Checkout::new();
        checkout.write(MANIFEST, &manifest.to_string());
        checkout
    }
}

fn response(status: &str, body: &str) -> String {
    let length = body.len();
    format!("HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}")
}

fn sound(path: &str) -> String {
    response("200 OK", path)
}

#[test]
fn only_missing_or_wrong_files_are_downloaded() {
    let server = Server::start(sound);
    let checkout = server.checkout();
    checkout.run(&["fetch"]).exits(0).says("(ours)").says("verified");
    assert_eq!(server.requested(), ["/files/a.csv", "/files/b.csv"]);
    assert_eq!(checkout.read(A), "/files/a.csv");
    checkout.run(&["fetch"]).exits(0);
    assert!(server.requested().is_empty());
    checkout.write(B, "damaged");
    checkout.run(&["fetch"]).exits(0);
    assert_eq!(server.requested(), ["/files/b.csv"]);
    assert_eq!(checkout.read(B), "/files/b.csv");
}

#[test]
fn a_wrong_sum_fails_and_leaves_nothing() {
    let server = Server::start(|_| response("200 OK", "other"));
    let checkout = server.checkout();
    let before = checkout.snapshot();
    checkout.write(A, "damaged");
    checkout.run(&["fetch"]).exits(1).says("the download of a.csv has the wrong SHA-256");
    assert_eq!(checkout.snapshot(), before);
}

#[test]
fn a_download_over_the_limit_fails() {
    let server = Server::start(sound);
    let checkout = server.checkout();
    checkout.edit(MANIFEST, "/max_bytes", json!(11));
    checkout.run(&["fetch"]).exits(1).says("larger than the limit of 11 bytes");
    assert!(!checkout.has(A));
}

#[test]
fn a_server_error_falls_back_on_the_stand_in() {
    let server = Server::start(|path| match path {
        "/files/a.csv" => response("503 Service Unavailable", ""),
        _ => sound(path),
    });
    let checkout = server.checkout();
    checkout.run(&["fetch"]).exits(0).says("error 503").says("synthetic stand-in");
    assert!(!checkout.has(A) && checkout.has(B));
}

#[test]
fn after_a_connection_failure_the_second_file_is_not_tried() {
    let server = Server::start(|_| String::new());
    let checkout = server.checkout();
    checkout.write(B, "damaged");
    checkout.run(&["fetch"]).exits(0).says("No connection").says("synthetic stand-in");
    assert_eq!(server.requested(), ["/files/a.csv"]);
    assert!(!checkout.has(A) && !checkout.has(B));
}

#[test]
fn a_download_cut_short_is_not_kept() {
    let server = Server::start(|path| sound(path).replace("a.csv", ""));
    let checkout = server.checkout();
    checkout.run(&["fetch"]).exits(0).says("synthetic stand-in");
    assert!(!checkout.has(A));
}

#[test]
fn a_mirror_replaces_the_base_address() {
    let (server, mirror) = (Server::start(sound), Server::start(sound));
    let checkout = server.checkout();
    checkout.run_with(&["fetch"], &[("AFFINE_VOL_MIRROR", "/a/folder")]).exits(2).says("http://");
    let address = mirror.base.trim_end_matches('/');
    checkout.run_with(&["fetch"], &[("AFFINE_VOL_MIRROR", address)]).exits(0).says("verified");
    assert_eq!((server.requested().len(), mirror.requested().len()), (0, 2));
}

#[test]
fn a_folder_of_ones_own_is_verified_and_never_changed() {
    let server = Server::start(sound);
    let checkout = server.checkout();
    let folder = checkout.path("own");
    let fetch = || checkout.run_with(&["fetch"], &[("AFFINE_VOL_DATA", text(&folder))]);
    checkout.write("own/a.csv", "/files/a.csv");
    fetch().exits(1).says("b.csv is missing");
    checkout.write("own/b.csv", "damaged");
    let before = checkout.snapshot();
    fetch().exits(1).says("b.csv has the wrong SHA-256");
    assert_eq!(checkout.snapshot(), before);
    checkout.write("own/b.csv", "/files/b.csv");
    fetch().exits(0).says("verified");
    assert!(server.requested().is_empty());
}

#[test]
fn a_bad_manifest_is_an_error() {
    let server = Server::start(sound);
    for (pointer, part, words) in [
        ("/version", json!(2), "version 2"),
        ("/files/0/name", json!("../a.csv"), "plain file name"),
        ("/files/0/name", json!("b.csv"), "listed twice"),
        ("/files/0/sha256", json!("abc"), "64 hexadecimal"),
    ] {
        let checkout = server.checkout();
        checkout.edit(MANIFEST, pointer, part);
        checkout.run(&["fetch"]).exits(2).says("manifest.json").says(words);
    }
    assert!(server.requested().is_empty());
}

#[test]
fn the_committed_manifest_is_valid() {
    let manifest = Manifest::parse(include_bytes!("../../../data/manifest.json")).unwrap();
    assert!(manifest.base.starts_with("https://") && !manifest.files.is_empty());
    for file in &manifest.files {
        assert!(file.path.ends_with(&file.name) && !file.credit.is_empty(), "{file:?}");
    }
}
