//! Drives a headless Chromium through its DevTools protocol, on pipes.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use serde_json::{Value, json};

use crate::support::{PATIENCE, Sandbox};

/// Chromium reads descriptor 3 and writes 4. Its sandbox refuses to run as root.
const LAUNCH: &str = r#"
    [ "$(id -u)" = 0 ] && set -- --no-sandbox
    exec "${CHROMIUM:-chromium}" "$@" --headless --remote-debugging-pipe --user-data-dir=profile \
        --disable-gpu --disable-dev-shm-usage --disable-background-networking \
        --disable-component-update --no-first-run --window-size=1200,900 \
        --host-resolver-rules='MAP * ~NOTFOUND' about:blank 3<&0 4>&1 </dev/null >chromium.log 2>&1
"#;

pub struct Chromium<'a> {
    sandbox: &'a Sandbox,
    child: Child,
    messages: Receiver<Value>,
    session: Value,
    calls: u64,
    /// What the page did besides answering.
    events: Vec<Value>,
}

impl<'a> Chromium<'a> {
    pub fn start(sandbox: &'a Sandbox) -> Self {
        let mut shell = sandbox.program("sh");
        shell.args(["-c", LAUNCH]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = shell.spawn().unwrap();
        let (output, (sender, messages)) =
            (BufReader::new(child.stdout.take().unwrap()), channel());
        thread::spawn(move || {
            let mut messages = output.split(0).map_while(Result::ok);
            messages.try_for_each(|message| sender.send(serde_json::from_slice(&message).unwrap()))
        });
        let mut browser =
            Self { sandbox, child, messages, session: Value::Null, calls: 0, events: Vec::new() };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": target["targetId"], "flatten": true});
        browser.session = browser.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    /// Loads a file of the sandbox.
    pub fn open(&mut self, name: &str) {
        self.events.clear();
        let url = format!("file://{}", self.sandbox.path(name).display());
        self.call("Page.navigate", json!({"url": url}));
        while self.events.iter().all(|event| event["method"] != "Page.loadEventFired") {
            let event = self.receive();
            self.events.push(event);
        }
        self.assert_quiet();
    }

    /// The value of a function's body, in which `one` and `all` find elements and `await` works.
    #[track_caller]
    pub fn run(&mut self, body: &str) -> Value {
        let expression = format!(
            "(async (one, all) => {{ {body} }})(\
             (it) => document.querySelector(it), (it) => [...document.querySelectorAll(it)])"
        );
        let options =
            json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        let mut answer = self.call("Runtime.evaluate", options);
        assert!(answer["exceptionDetails"].is_null(), "{answer:#}");
        self.assert_quiet();
        answer["result"]["value"].take()
    }

    #[track_caller]
    pub fn click(&mut self, selector: &str) {
        self.run(&format!("one({selector:?}).dispatchEvent(new MouseEvent('click'))"));
    }

    /// Nothing was thrown, logged or asked, and the page itself was the only request.
    #[track_caller]
    fn assert_quiet(&self) {
        let noisy = [
            "Runtime.exceptionThrown",
            "Runtime.consoleAPICalled",
            "Log.entryAdded",
            "Page.javascriptDialogOpening",
        ];
        let of = |method| self.events.iter().filter(move |event| event["method"] == method);
        let noise: Vec<_> = noisy.into_iter().flat_map(of).collect();
        assert!(noise.is_empty(), "{noise:#?}");
        let requests = of("Network.requestWillBeSent").map(|it| &it["params"]["request"]["url"]);
        let requests: Vec<_> = requests.filter(|&url| url != "data:,").collect();
        assert_eq!(requests.len(), 1, "{requests:?}");
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut call = json!({"id": self.calls, "method": method, "params": params});
        if !self.session.is_null() {
            call["sessionId"] = self.session.clone();
        }
        // If the browser is gone, the wait for its answer says why.
        let _ = self.child.stdin.as_ref().unwrap().write_all(format!("{call}\0").as_bytes());
        loop {
            let mut message = self.receive();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn receive(&self) -> Value {
        self.messages.recv_timeout(PATIENCE).unwrap_or_else(|_| {
            let log = self.sandbox.read("chromium.log");
            panic!("Chromium does not answer; install it, or name it in CHROMIUM\n{log}")
        })
    }
}

impl Drop for Chromium<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
