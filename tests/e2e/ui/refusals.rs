//! What the server does not answer.

use serde_json::json;

use super::serve;
use crate::support::{Sandbox, assert_mentions};

#[test]
fn only_the_page_with_its_token_is_answered_and_only_about_its_own_file() {
    let sandbox = Sandbox::default();
    sandbox.write("other.txt", "not for the page");
    let page = serve(&sandbox, "t.toml");
    let (host, token) = (&page.host, &page.token);
    assert!(host.starts_with("127.0.0.1:") && token.len() == 32);
    let own = format!("Host: {host}");
    let save = r#"{"change":{"since":0,"change":{"save":{"overwrites":true}}}}"#;
    let posting = format!("{own}\r\nContent-Length: {}", save.len());
    for (line, headers, expected) in [
        ("GET /TOKEN/", own.clone(), 200),
        ("GET /TOKEN/main.js", own.replace("127.0.0.1", "localhost"), 200),
        ("GET /", own.clone(), 403),
        ("GET /main.js", own.clone(), 403),
        ("GET /TOKEN0/", own.clone(), 403),
        ("POST /api", posting.clone(), 403),
        ("POST /TOKEN/api", format!("{posting}\r\nOrigin: http://site.example"), 403),
        ("POST /TOKEN/api", format!("{posting}\r\nOrigin: null"), 403),
        ("GET /TOKEN/", own.replace("127.0.0.1", "site.example"), 403),
        ("GET /TOKEN/other.txt", own.clone(), 404),
        ("GET /TOKEN/../other.txt", own.clone(), 404),
        ("GET /TOKEN/%2e%2e/other.txt", own.clone(), 404),
        ("GET /TOKEN/api", own.clone(), 404),
        ("POST /TOKEN/api", format!("{own}\r\nContent-Length: 9000000"), 413),
        ("POST /TOKEN/api", format!("{own}\r\nTransfer-Encoding: chunked"), 413),
    ] {
        let head = format!("{} HTTP/1.1\r\n{headers}", line.replace("TOKEN", token));
        let (status, response) =
            page.send(&head, if headers.contains(&posting) { save } else { "" });
        assert_eq!(status, expected, "{head}");
        assert_mentions(&response, &["default-src 'none'"]);
        assert!(!response.contains(token) && !response.contains("not for the page"));
    }
    let elsewhere = json!({ "save": { "overwrites": true, "path": "other.txt" } });
    let refusal = page.ask(json!({ "change": { "since": 0, "change": elsewhere } })).unwrap_err();
    assert_mentions(&refusal, &["unknown field `path`"]);
    assert!(!sandbox.path("t.toml").exists());

    let port = host.split_once(':').unwrap().1;
    let taken = sandbox.stderr(2, &["ui", "t.toml", "--no-open", "--port", port]);
    assert_mentions(&taken, &["cannot listen on port"]);
    assert_mentions(&sandbox.stderr(2, &["ui", ".", "--no-open"]), &["not a regular file"]);
}
