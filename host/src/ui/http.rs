//! The server, and the checks that every request must pass.

use std::io::{self, ErrorKind, Read};
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use oxhttp::model::header::{CONNECTION, CONTENT_TYPE, HOST, LOCATION, ORIGIN};
use oxhttp::model::{Body, HeaderValue, Method, Request, Response, StatusCode};

use super::assets;
use super::document::MOST_BYTES;
use super::session::Session;

/// Room for the longest text, as JSON writes it.
const LONGEST_REQUEST: u64 = 2 * MOST_BYTES as u64;
const MOST_CONNECTIONS: usize = 256;
/// Longer than browsers keep an idle connection.
const PATIENCE: Duration = Duration::from_secs(600);

/// The page may load only its own scripts, talk only to this server, and be in no other's frame.
const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; \
         connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; \
         frame-ancestors 'none'",
    ),
    ("cache-control", "no-store"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
];

/// Who is let in.
pub struct Gate {
    port: u16,
    token: String,
    invitation: String,
    /// It guards no other data, so every access is relaxed.
    is_invited: AtomicBool,
}

type Refusal = (StatusCode, String);

pub fn listen(session: &Arc<Session>, port: Option<u16>) -> io::Result<Arc<Gate>> {
    let wanted = port.filter(|&port| port != 0);
    // The server cannot say which port it got, so a free one is found first, and may be taken meanwhile.
    let mut attempts = if wanted.is_some() { 1 } else { 10 };
    loop {
        let free = TcpListener::bind((Ipv4Addr::LOCALHOST, wanted.unwrap_or(0)))?.local_addr()?;
        let (token, invitation, is_invited) = (secret()?, secret()?, AtomicBool::new(false));
        let gate = Arc::new(Gate { port: free.port(), token, invitation, is_invited });
        let (own_gate, session) = (gate.clone(), session.clone());
        let server = oxhttp::Server::new(move |request| respond(&own_gate, &session, request))
            .bind(free)
            .with_global_timeout(PATIENCE)
            .with_max_concurrent_connections(MOST_CONNECTIONS);
        attempts -= 1;
        match server.spawn() {
            Err(error) if error.kind() == ErrorKind::AddrInUse && attempts > 0 => {}
            spawned => return spawned.map(|_| gate),
        }
    }
}

fn secret() -> io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|why| io::Error::other(why.to_string()))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

/// Hashes are compared in constant time.
fn is_same(given: &str, secret: &str) -> bool {
    blake3::hash(given.as_bytes()) == blake3::hash(secret.as_bytes())
}

impl Gate {
    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    pub fn invitation(&self) -> String {
        self.is_invited.store(true, Ordering::Relaxed);
        format!("http://127.0.0.1:{}/{}/", self.port, self.invitation)
    }

    /// Another host's name would be a site that has pointed its name at this machine.
    fn check_sender(&self, request: &Request<Body>) -> Result<(), Refusal> {
        let header = |name| request.headers().get(name).map(HeaderValue::as_bytes);
        let hosts = ["127.0.0.1", "localhost"].map(|name| format!("{name}:{}", self.port));
        let Some(host) = hosts.iter().find(|host| header(HOST) == Some(host.as_bytes())) else {
            return Err((StatusCode::FORBIDDEN, "This server has another host name.".into()));
        };
        match header(ORIGIN).is_none_or(|origin| origin == format!("http://{host}").as_bytes()) {
            true => Ok(()),
            false => Err((StatusCode::FORBIDDEN, "Only the page itself may ask.".into())),
        }
    }
}

fn respond(gate: &Gate, session: &Arc<Session>, request: &mut Request<Body>) -> Response<Body> {
    let mut response = route(gate, session, request).unwrap_or_else(|(status, why)| {
        let mut refusal = found("text/plain; charset=utf-8", why);
        *refusal.status_mut() = status;
        refusal
    });
    if !has_room(request) {
        // The server would otherwise read all of it before it answers.
        *request.body_mut() = Body::empty();
        request.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
    }
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

fn has_room(request: &Request<Body>) -> bool {
    request.body().len().is_some_and(|length| length <= LONGEST_REQUEST)
}

fn route(
    gate: &Gate,
    session: &Arc<Session>,
    request: &mut Request<Body>,
) -> Result<Response<Body>, Refusal> {
    gate.check_sender(request)?;
    let path = request.uri().path().trim_start_matches('/').to_owned();
    let (token, name) = path.split_once('/').map_or((&*path, None), |it| (it.0, Some(it.1)));
    let is_invited =
        is_same(token, &gate.invitation) && gate.is_invited.swap(false, Ordering::Relaxed);
    if !is_invited && !is_same(token, &gate.token) {
        let why = "Open the whole address that `parsimony ui` printed, with its token.";
        return Err((StatusCode::FORBIDDEN, why.into()));
    }
    if !has_room(request) {
        let why = format!("A request must state its length, of at most {LONGEST_REQUEST} bytes.");
        return Err((StatusCode::PAYLOAD_TOO_LARGE, why));
    }
    let unknown = || (StatusCode::NOT_FOUND, "The page has no such part.".to_owned());
    match (request.method().clone(), name.filter(|_| !is_invited)) {
        (Method::GET, None) => {
            let moved = Response::builder().status(StatusCode::SEE_OTHER);
            let moved = moved.header(LOCATION, format!("/{}/", gate.token));
            Ok(moved.body(Body::empty()).expect("the token is plain text"))
        }
        (Method::GET, Some(name)) => {
            assets::find(name).map(|(kind, text)| found(kind, text)).ok_or_else(unknown)
        }
        (Method::POST, Some("api")) => {
            let malformed = |why: &dyn ToString| (StatusCode::BAD_REQUEST, why.to_string());
            let mut body = Vec::new();
            request.body_mut().read_to_end(&mut body).map_err(|why| malformed(&why))?;
            let asked = serde_json::from_slice(&body).map_err(|why| malformed(&why))?;
            let answer = session.answer(asked).map_err(|why| (StatusCode::CONFLICT, why))?;
            Ok(found("application/json", answer))
        }
        _ => Err(unknown()),
    }
}

fn found(kind: &'static str, text: String) -> Response<Body> {
    let mut response = Response::new(Body::from(text));
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(kind));
    response
}
