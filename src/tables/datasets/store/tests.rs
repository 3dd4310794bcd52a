//! The downloader, against a server on the loopback interface.

use std::io::Write;
use std::net::TcpListener;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::TempDir;

use super::*;

const CONTENT: &[u8] = &[b'a'; 1000];

fn remote(server: &str) -> Remote<'_> {
    let sha256 = "41edece42d63e8d9bf515a9ba6932e1c20cbc9f5a5d134645adb5db1b9737ea3";
    Remote { folder: "set", file: "letters", server, suffix: "", length: 1000, sha256 }
}

fn store() -> (TempDir, Store) {
    let cache = tempfile::tempdir().unwrap();
    let store = Store {
        folders: Vec::new(),
        cache: Some(cache.path().to_owned()),
        network: Ok(Network::of(&|_| None)),
        progress: Arc::new(|_| ()),
    };
    (cache, store)
}

fn response(head: &str, body: &[u8]) -> Vec<u8> {
    [format!("HTTP/1.1 {head}\r\nConnection: close\r\n\r\n").as_bytes(), body].concat()
}

fn ok(body: &[u8]) -> Vec<u8> {
    response(&format!("200 OK\r\nContent-Length: {}", body.len()), body)
}

/// Answers one request with each response. A stalling server then waits for the client to leave.
fn serve(responses: Vec<Vec<u8>>, stall: bool) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}/", listener.local_addr().unwrap());
    thread::spawn(move || -> io::Result<()> {
        for response in responses {
            let (mut stream, _) = listener.accept()?;
            BufReader::new(&stream).lines().map_while(io::Result::ok).find(String::is_empty);
            stream.write_all(&response)?;
            if stall {
                stream.read_to_end(&mut Vec::new())?;
            }
        }
        Ok(())
    });
    address
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_download_is_reported_and_then_found_offline() {
    let ((cache, store), server) = (store(), serve(vec![ok(CONTENT)], false));
    let last = Arc::new(Mutex::new(None));
    let heard = Arc::clone(&last);
    let store = store.on_progress(move |at| *heard.lock().unwrap() = Some((at.received, at.total)));
    let expected = (cache.path().join("set").join("letters"), CONTENT.to_vec());
    assert_eq!(store.obtain(&remote(&server)).unwrap(), expected);
    assert_eq!(*last.lock().unwrap(), Some((1000, Some(1000))));
    assert_eq!(store.offline().obtain(&remote(&server)).unwrap(), expected);
}

#[test]
fn a_redirect_to_a_compressed_file_is_followed() {
    let moved = response("302 Found\r\nLocation: /elsewhere\r\nContent-Length: 0", b"");
    let ((_cache, store), server) = (store(), serve(vec![moved, ok(&gzip(CONTENT))], false));
    let (path, content) = store.obtain(&Remote { suffix: ".gz", ..remote(&server) }).unwrap();
    assert!(path.ends_with("letters.gz"));
    assert_eq!(content, CONTENT);
}

#[test]
fn a_failed_download_gives_the_remedy_and_leaves_no_file() {
    for (answer, cause) in [
        (response("404 Not Found\r\nContent-Length: 0", b""), "404"),
        (ok(CONTENT)[..500].to_vec(), "disconnected"),
        (response("200 OK", &CONTENT[..500]), "500 of 1000 bytes"),
        (ok(&[b'b'; 1000]), "SHA-256"),
        (ok(&gzip(&[b'a'; 5000])), "SHA-256"),
        (ok(&[b'a'; 5000]), "more than 1000 bytes"),
        (response("200 OK", &[b'a'; 5000]), "more than 1000 bytes"),
    ] {
        let ((cache, store), server) = (store(), serve(vec![answer], false));
        let error = store.obtain(&remote(&server)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unavailable);
        let folder = cache.path().join("set");
        for part in [cause, &format!("{server}letters"), folder.to_str().unwrap()] {
            assert!(error.to_string().contains(part), "{part} is not in: {error}");
        }
        assert_eq!(fs::read_dir(folder).unwrap().count(), 0);
    }
}

#[test]
fn a_stalled_server_is_given_up() {
    for sent in [0, 500] {
        let (_cache, mut store) = store();
        store.network.as_mut().unwrap().timeout = Duration::from_millis(100);
        let server = serve(vec![ok(CONTENT)[..sent].to_vec()], true);
        let error = store.obtain(&remote(&server)).unwrap_err().to_string();
        assert!(error.contains("timeout"), "{error}");
    }
}

fn network(variables: &[(&str, &str)]) -> Network {
    Network::of(&|name| variables.iter().find(|it| it.0 == name).map(|it| it.1.to_owned()))
}

#[test]
fn the_specific_proxy_comes_first_and_no_proxy_exempts() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let proxy = format!("http://me:p%40ss@{}", listener.local_addr().unwrap());
    let heard = thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let lines = BufReader::new(&stream).lines().map_while(io::Result::ok);
        let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        stream.write_all(&response("403 Forbidden", b"")).unwrap();
        request.join("\n")
    });
    let (server, socks) =
        (serve(vec![ok(CONTENT)], false), serve(vec![], false).replace("http", "socks5"));
    let variables =
        [("ALL_PROXY", &*socks), ("https_proxy", &*proxy), ("NO_PROXY", "a.test, 127.0.0.1")];
    let refused = network(&variables[..2]).get(&server, 1000, &|_, _| ()).unwrap_err();
    assert!(refused.to_string().contains("403"), "{refused}");
    // "me:p@ss" in Base64.
    let request = heard.join().unwrap();
    assert!(
        request.starts_with("CONNECT 127.0.0.1:") && request.contains("bWU6cEBzcw=="),
        "{request}"
    );
    assert_eq!(network(&variables).get(&server, 1000, &|_, _| ()).unwrap(), CONTENT);
}

#[test]
fn a_private_root_is_trusted_only_if_it_is_named() {
    use rustls::pki_types::pem::PemObject;
    use rustls::pki_types::{CertificateDer, PrivateKeyDer};
    // A self-signed certificate for 127.0.0.1, and its key.
    let pem = concat!(env!("CARGO_MANIFEST_DIR"), "/datasets/store/loopback.pem");
    #[allow(deprecated, reason = "as in the downloader")]
    let ring = Arc::new(rustls::crypto::ring::default_provider());
    let builder =
        rustls::ServerConfig::builder_with_provider(ring).with_safe_default_protocol_versions();
    let (chain, key) = (CertificateDer::from_pem_file(pem), PrivateKeyDer::from_pem_file(pem));
    let config =
        builder.unwrap().with_no_client_auth().with_single_cert(vec![chain.unwrap()], key.unwrap());
    let (config, listener) = (Arc::new(config.unwrap()), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = format!("https://{}/", listener.local_addr().unwrap());
    thread::spawn(move || {
        for stream in listener.incoming().take(2) {
            let connection = rustls::ServerConnection::new(Arc::clone(&config)).unwrap();
            let mut stream = rustls::StreamOwned::new(connection, stream.unwrap());
            BufReader::new(&mut stream).lines().map_while(io::Result::ok).find(String::is_empty);
            _ = stream.write_all(&ok(CONTENT));
        }
    });
    let refused = network(&[]).get(&address, 1000, &|_, _| ()).unwrap_err();
    assert!(refused.to_string().contains("UnknownIssuer"), "{refused}");
    assert_eq!(
        network(&[("SSL_CERT_FILE", pem)]).get(&address, 1000, &|_, _| ()).unwrap(),
        CONTENT
    );
}

#[test]
fn a_damaged_copy_is_named_offline_and_replaced_online() {
    let ((cache, store), server) = (store(), serve(vec![ok(CONTENT)], false));
    let path = cache.path().join("set").join("letters");
    fs::create_dir(cache.path().join("set")).unwrap();
    for damaged in [&CONTENT[..10], &gzip(CONTENT)[..20]] {
        fs::write(&path, damaged).unwrap();
        let error = store.clone().offline().obtain(&remote(&server)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Data);
        assert!(error.to_string().contains("letters: it is cut off"), "{error}");
        assert!(error.to_string().contains("downloads are not allowed here"), "{error}");
    }
    store.obtain(&remote(&server)).unwrap();
    assert_eq!(fs::read(path).unwrap(), CONTENT);
}

#[test]
fn embedded_sets_have_their_listed_shapes_and_targets() {
    for &name in Name::ALL {
        assert_eq!(name.to_string().parse::<Name>().unwrap(), name);
        if name.is_embedded() {
            let frame = Store::from_env().offline().frame(name).unwrap();
            assert_eq!(frame.shape(), name.shape());
            assert!(frame.column(name.target().unwrap()).is_ok());
        }
    }
}
