//! Decides whether requests to a bucket are signed.
//!
//! Without whole credentials the library would ask the machine's metadata service, which would lend a node's role to
//! anyone who may create a plot.

use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey as Key};

/// Each way to sign in: the variable that chooses it, and the one that must come with it.
const WAYS: [[(Key, &str); 2]; 3] = [
    [(Key::AccessKeyId, "AWS_ACCESS_KEY_ID"), (Key::SecretAccessKey, "AWS_SECRET_ACCESS_KEY")],
    [(Key::WebIdentityTokenFile, "AWS_WEB_IDENTITY_TOKEN_FILE"), (Key::RoleArn, "AWS_ROLE_ARN")],
    [
        (Key::ContainerCredentialsFullUri, "AWS_CONTAINER_CREDENTIALS_FULL_URI"),
        (Key::ContainerAuthorizationTokenFile, "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE"),
    ],
];

/// Turns signing off where there are no credentials, and refuses incomplete ones.
pub fn checked(builder: AmazonS3Builder) -> Result<AmazonS3Builder, String> {
    let has = |key: &Key| builder.get_config_value(key).is_some();
    if WAYS.iter().any(|way| way.iter().all(|(key, _)| has(key))) {
        return Ok(builder.with_skip_signature(false));
    }
    match WAYS.iter().find(|[(chooser, _), _]| has(chooser)) {
        Some([(_, given), (_, missing)]) => Err(format!("{given} is set without {missing}; set both, or neither")),
        None => Ok(builder.with_skip_signature(true)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether signing is skipped. No client is built, so no request can be made.
    fn skips_signing(variables: &[&str]) -> Result<bool, String> {
        let set =
            |builder: AmazonS3Builder, name: &&str| builder.with_config(name.to_lowercase().parse().unwrap(), "x");
        let builder = checked(variables.iter().fold(AmazonS3Builder::new(), set))?;
        Ok(builder.get_config_value(&Key::SkipSignature).unwrap() == "true")
    }

    #[test]
    fn half_of_any_way_to_sign_in_is_refused() {
        assert_eq!(skips_signing(&[]), Ok(true));
        for [(_, first), (_, second)] in WAYS {
            assert_eq!(skips_signing(&[first, second]), Ok(false));
            assert!(skips_signing(&[first]).unwrap_err().contains(second));
        }
        assert!(skips_signing(&["AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE"]).is_err());
    }
}
