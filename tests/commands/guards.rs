//! Who gets an answer from `mlshop serve`. `tests/clients/` has what the answers are.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::{Sandbox, finish};

const HEALTH: [&str; 2] = ["GET /v2/health/live", "GET /v2/health/ready"];
/// Each request, and its status once it is past the guards. The bodies are empty.
const OTHERS: [(&str, u16); 20] = [
    ("GET /", 200),
    ("HEAD /", 200),
    ("GET /page.js", 200),
    ("GET /page.css", 200),
    ("GET /openapi.json", 200),
    ("GET /metrics", 200),
    ("GET /models", 200),
    ("GET /models/car", 200),
    ("POST /models/car/predict", 422),
    ("POST /models/car/explain", 422),
    ("GET /v2", 200),
    ("GET /v2/models/car", 200),
    ("GET /v2/models/car/ready", 200),
    ("POST /v2/models/car/infer", 400),
    ("POST /v2/models/car/versions/1/infer", 400),
    ("POST /mcp", 406),
    ("GET /models/other", 404),
    ("GET /car.model", 404),
    ("GET /v2/health/live/../../../models", 404),
    ("DELETE /models/car", 405),
];

struct Server {
    process: Child,
    address: String,
    _sandbox: Sandbox,
}

impl Server {
    fn start(token: Option<&str>) -> Self {
        let sandbox = Sandbox::new();
        sandbox.run("train @car --target class --model tree --save car.model").ok();
        let mut command = sandbox.command("mlshop");
        command.args(["serve", ".", "--root", ".", "--port", "0"]).stderr(Stdio::piped());
        command.env_remove("MLSHOP_TOKEN").envs(token.map(|token| ("MLSHOP_TOKEN", token)));
        let mut process = command.spawn().unwrap();
        let mut log = BufReader::new(process.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
        let address = log.find_map(|line| Some(line.split_once("http://")?.1.to_owned()));
        Self { process, address: address.expect("it starts"), _sandbox: sandbox }
    }

    fn status(&self, request: &str, headers: &str) -> u16 {
        self.send(request, headers, "")
    }

    /// `headers` are separated by `|`.
    fn send(&self, request: &str, headers: &str, body: &str) -> u16 {
        let (mut stream, mut response) = (TcpStream::connect(&self.address).unwrap(), Vec::new());
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let headers = headers.replace('|', "\r\n");
        let text = format!("{request} HTTP/1.1\r\nConnection: close\r\n{headers}\r\n\r\n{body}");
        stream.write_all(text.as_bytes()).unwrap();
        stream.read_to_end(&mut response).unwrap();
        String::from_utf8_lossy(&response[9..12]).parse().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

#[test]
fn a_foreign_host_or_origin_is_refused_on_every_route() {
    let server = Server::start(None);
    for (request, status) in OTHERS.into_iter().chain(HEALTH.map(|it| (it, 200))) {
        for own in ["Host: [::1]:80", "Host: localhost:9|Origin: http://localhost:9"] {
            assert_eq!(server.status(request, own), status, "{request} with {own}");
        }
        for foreign in [
            "Accept: */*",
            "Host: example.com",
            "Host: localhost.example.com",
            "Host: 127.0.0.1.example.com:80|Origin: http://127.0.0.1.example.com:80",
            "Host: localhost|Origin: http://example.com",
            "Host: localhost:9|Origin: http://localhost:10",
            "Host: localhost|Origin: null",
            "Host: localhost|Origin: http://é",
        ] {
            assert_eq!(server.status(request, foreign), 403, "{request} with {foreign}");
        }
    }
}

#[test]
fn only_the_health_routes_answer_without_the_token() {
    let server = Server::start(Some("sesame"));
    for request in HEALTH {
        assert_eq!(server.status(request, "Host: localhost"), 200);
    }
    let with =
        |request, it| server.status(request, &format!("Host: localhost|Authorization: {it}"));
    for (request, status) in OTHERS {
        assert_eq!(server.status(request, "Host: localhost"), 401, "{request}");
        // In Base64, these are `sesame:` and `me:sesame`.
        for wrong in ["Bearer", "Bearer sesam", "Bearer sesame1", "sesame", "Basic c2VzYW1lOg=="] {
            assert_eq!(with(request, wrong), 401, "{request} with {wrong}");
        }
        for right in ["Bearer sesame", "Basic bWU6c2VzYW1l"] {
            assert_eq!(with(request, right), status, "{request} with {right}");
        }
    }
}

/// `docs/serving.md` allows `explain` 100 rows.
#[test]
fn the_limit_on_rows_holds_for_json_that_is_not_sent_as_json() {
    let server = Server::start(None);
    let car = serde_json::json!({
        "buying": "low", "maintenance": "low", "doors": "4", "persons": "4",
        "luggage_boot": "big", "safety": "high",
    });
    for (media_type, first_line) in [("text/csv", ""), ("text/plain", "# cars\n")] {
        for (rows, status) in [(100, 200), (101, 413)] {
            let body = format!("{first_line}{}", serde_json::json!(vec![&car; rows]));
            let headers = format!(
                "Host: localhost|Content-Type: {media_type}|Content-Length: {}",
                body.len()
            );
            let found = server.send("POST /models/car/explain", &headers, &body);
            assert_eq!(found, status, "{rows} rows as {media_type}");
        }
    }
}

/// The model is absent, so that nothing would listen even if the guard failed.
#[test]
fn other_machines_are_served_only_with_a_token_or_on_request() {
    let sandbox = Sandbox::new();
    let start = |flags: &str, token: Option<&str>| {
        let mut command = sandbox.command("mlshop");
        command.args(["serve", "absent.model"]).args(flags.split_whitespace());
        finish(command.env_remove("MLSHOP_TOKEN").envs(token.map(|it| ("MLSHOP_TOKEN", it))))
    };
    start("--host 0.0.0.0", None).fails(2, "set MLSHOP_TOKEN, or pass --no-auth");
    start("--host 0.0.0.0", Some("")).fails(2, "not empty");
    start("--no-auth", Some("sesame")).fails(2, "cannot go with");
    start("--host 0.0.0.0", Some("sesame")).fails(1, "absent.model");
    start("--host 0.0.0.0 --no-auth", None).fails(1, "absent.model");
}
