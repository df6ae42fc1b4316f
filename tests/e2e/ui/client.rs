//! Talks to `parsimony ui` as its page does. The benchmark uses it too.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

/// The page leaves this long between two requests for news.
const PAUSE: Duration = Duration::from_millis(30);
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Client {
    server: Child,
    /// `127.0.0.1:PORT`.
    pub host: String,
    pub token: String,
    /// All parts, as last heard.
    pub board: Value,
}

impl Client {
    /// `command` is `parsimony ui FILE`.
    pub fn start(mut command: Command) -> Self {
        command.arg("--no-open").stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = command.spawn().unwrap();
        let mut address = String::new();
        BufReader::new(server.stdout.take().unwrap()).read_line(&mut address).unwrap();
        let ["http:", "", host, token, "\n"] = address.split('/').collect::<Vec<_>>()[..] else {
            panic!("the first line is not an address: {address}");
        };
        let board = json!({ "clock": 0 });
        let mut client = Self { server, host: host.into(), token: token.into(), board };
        client.wait_until(|_| true);
        client
    }

    /// Sends a request as it is written, and gives the status and all that follows it.
    pub fn send(&self, head: &str, body: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.write_all(format!("{head}\r\nConnection: close\r\n\r\n{body}").as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        (response[9..12].parse().unwrap(), response)
    }

    pub fn ask(&self, request: Value) -> Result<Value, String> {
        let (Self { host, token, .. }, body) = (self, request.to_string());
        let head =
            format!("POST /{token}/api HTTP/1.1\r\nHost: {host}\r\nContent-Length: {}", body.len());
        let (status, response) = self.send(&head, &body);
        let (_, body) = response.split_once("\r\n\r\n").unwrap();
        if status == 200 { Ok(serde_json::from_str(body).unwrap()) } else { Err(body.into()) }
    }

    pub fn change(&mut self, change: Value) -> Result<(), String> {
        let news =
            self.ask(json!({ "change": { "since": self.board["clock"], "change": change } }))?;
        self.hear(news);
        Ok(())
    }

    /// Sets the key at a path to a value in TOML.
    pub fn set(&mut self, path: &[&str], value: &str) {
        let edits = json!([{ "set": { "path": path, "value": value } }]);
        let revision = &self.board["document"]["revision"];
        self.change(json!({ "edit": { "revision": revision, "edits": edits } })).unwrap();
    }

    pub fn wait_until(&mut self, holds: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        while self.board["clock"] == 0 || !holds(self) {
            assert!(began.elapsed() < PATIENCE, "{:#}", self.board["runs"]);
            let news =
                self.ask(json!({ "news": { "tab": "client", "since": self.board["clock"] } }));
            self.hear(news.unwrap());
            thread::sleep(PAUSE);
        }
    }

    /// The latest run.
    pub fn run(&self) -> &Value {
        self.board["runs"].as_array().and_then(|runs| runs.last()).unwrap_or(&Value::Null)
    }

    /// Waits for the latest run to end, and gives its result.
    pub fn result(&mut self) -> Value {
        self.wait_until(|it| it.run()["status"] == "ended" || !it.run()["problem"].is_null());
        assert!(self.run()["problem"].is_null(), "{}", self.run()["problem"]);
        self.run()["result"].clone()
    }

    fn hear(&mut self, news: Value) {
        let Value::Object(parts) = news else { panic!("{news}") };
        self.board.as_object_mut().unwrap().extend(parts);
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = kill_process(Pid::from_child(&self.server), Signal::TERM);
        let _ = self.server.wait();
    }
}
