//! libpq's `sslmode` and `sslrootcert`, of which tokio-postgres knows only a part.

use std::sync::Arc;

use rustls::{
    ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_cert_signed_by_trust_anchor, verify_server_name,
    },
    crypto::{WebPkiSupportedAlgorithms, ring, verify_tls12_signature, verify_tls13_signature},
    pki_types::{CertificateDer, ServerName, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::{Error, Result};

pub struct TlsSettings {
    pub mode: SslMode,
    check_issuer: bool,
    check_name: bool,
    /// None: the system's.
    root_file: Option<String>,
}

impl TlsSettings {
    /// Returns the settings, and the URL without them.
    pub fn take_from(url: &str) -> Result<(Self, String)> {
        let (base, query) = url.rsplit_once('?').filter(|(_, query)| !query.contains('@')).unwrap_or((url, ""));
        let (mut mode, mut root, mut others) = (None, None, Vec::new());
        for parameter in query.split('&') {
            match url::form_urlencoded::parse(parameter.as_bytes()).next() {
                Some((key, value)) if key == "sslmode" => mode = Some(value),
                Some((key, value)) if key == "sslrootcert" => root = Some(value.into_owned()),
                Some(_) => others.push(parameter),
                None => {}
            }
        }
        let system_roots = root.as_deref() == Some("system");
        let (mode, check_issuer, check_name) = match mode.as_deref() {
            Some("disable") => (SslMode::Disable, false, false),
            Some("verify-full") => (SslMode::Require, true, true),
            _ if system_roots => (SslMode::Require, true, true),
            None | Some("allow" | "prefer") => (SslMode::Prefer, false, false),
            Some("require") => (SslMode::Require, root.is_some(), false),
            Some("verify-ca") => (SslMode::Require, true, false),
            Some(other) => {
                let known = "disable, allow, prefer, require, verify-ca or verify-full";
                return Err(Error::Settings(format!("sslmode must be {known}, not {other:?}")));
            }
        };
        let rest = if others.is_empty() { base.to_owned() } else { format!("{base}?{}", others.join("&")) };
        Ok((Self { mode, check_issuer, check_name, root_file: root.filter(|_| !system_roots) }, rest))
    }

    pub fn connector(&self) -> Result<MakeRustlsConnect> {
        #[allow(deprecated, reason = "kube uses ring too, and the other provider is a large C build")]
        let provider = Arc::new(ring::default_provider());
        let verifier = Verifier {
            roots: self.check_issuer.then(|| self.roots()).transpose()?,
            check_name: self.check_name,
            algorithms: provider.signature_verification_algorithms,
        };
        let builder = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
        let builder = builder.map_err(|error| Error::Settings(format!("cannot set up TLS: {error}")))?;
        let config = builder.dangerous().with_custom_certificate_verifier(Arc::new(verifier)).with_no_client_auth();
        Ok(MakeRustlsConnect::new(config))
    }

    fn roots(&self) -> Result<RootCertStore> {
        let certificates = match &self.root_file {
            None => rustls_native_certs::load_native_certs().certs,
            Some(file) => CertificateDer::pem_file_iter(file)
                .and_then(Iterator::collect)
                .map_err(|error| Error::Settings(format!("cannot read sslrootcert {file}: {error}")))?,
        };
        let mut roots = RootCertStore::empty();
        match roots.add_parsable_certificates(certificates) {
            (0, _) => Err(Error::Settings("no trusted certificates were found; name them with sslrootcert".into())),
            _ => Ok(roots),
        }
    }
}

#[derive(Debug)]
struct Verifier {
    /// None: encrypt, but trust any certificate, as `sslmode=require` does.
    roots: Option<RootCertStore>,
    check_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if let Some(roots) = &self.roots {
            let certificate = ParsedCertificate::try_from(certificate)?;
            verify_server_cert_signed_by_trust_anchor(&certificate, roots, intermediates, now, self.algorithms.all)?;
            if self.check_name {
                verify_server_name(&certificate, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    // Without roots, a signature proves nothing, and Citus makes itself a version 1 certificate that rustls cannot parse.
    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        match self.roots {
            Some(_) => verify_tls12_signature(message, certificate, signature, &self.algorithms),
            None => Ok(HandshakeSignatureValid::assertion()),
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        match self.roots {
            Some(_) => verify_tls13_signature(message, certificate, signature, &self.algorithms),
            None => Ok(HandshakeSignatureValid::assertion()),
        }
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
