// An application (openid-client) and an upstream provider (oidc-provider), both on loopback.
// Prints their addresses as a line of JSON, reads eegauth's answer to the registration as another,
// and serves until its input ends.

import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";

import Provider from "oidc-provider";
import * as openid from "openid-client";

async function listen() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  // Another site than eegauth's 127.0.0.1, as in a deployment, so that cookie rules apply.
  return [server, `http://localhost:${server.address().port}`];
}

function send(response, html) {
  response.setHeader("Content-Type", "text/html; charset=utf-8");
  response.end(`<!doctype html><link rel="icon" href="data:,">${html}`);
}

function showJson(response, heading, value) {
  const json = JSON.stringify(value).replaceAll("<", "\\u003c");
  send(response, `<h1>${heading}</h1><pre>${json}</pre>`);
}

function upstreamProvider(upstream, redirectUri) {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const { issuer, ...client } = upstream;
  const provider = new Provider(issuer, {
    clients: [{ ...client, redirect_uris: [redirectUri] }],
    jwks: { keys: [privateKey.export({ format: "jwk" })] },
    cookies: { keys: [randomUUID()] },
    claims: { email: ["email"] },
    pkce: { required: () => true },
    // Its own login page loads fonts from the internet.
    features: { devInteractions: { enabled: false } },
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({ sub, email: `${sub}@example.org` }),
    }),
  });
  const protocol = provider.callback();

  return async (request, response) => {
    if (!request.url.startsWith("/interaction/")) return protocol(request, response);
    if (request.method === "GET") {
      const form = '<label>Name <input name="name"></label><button>Log in</button>';
      return send(response, `<h1>Your organisation</h1><form method="post">${form}</form>`);
    }
    const accountId = new URLSearchParams(await text(request)).get("name");
    const grant = new provider.Grant({ accountId, clientId: client.client_id });
    grant.addOIDCScope("openid email");
    const result = { login: { accountId }, consent: { grantId: await grant.save() } };
    await provider.interactionFinished(request, response, result);
  };
}

async function application(url, { issuer, client_id: id, client_secret: secret }) {
  // The second makes it check the ID token's signature against the published keys.
  const execute = [openid.allowInsecureRequests, openid.enableNonRepudiationChecks];
  const authentication = openid.ClientSecretBasic(secret);
  const config = await openid.discovery(new URL(issuer), id, {}, authentication, { execute });
  let checks;

  async function start(wishes) {
    checks = {
      pkceCodeVerifier: openid.randomPKCECodeVerifier(),
      expectedState: openid.randomState(),
      expectedNonce: openid.randomNonce(),
      maxAge: wishes.max_age && Number(wishes.max_age),
    };
    return openid.buildAuthorizationUrl(config, {
      ...wishes,
      redirect_uri: `${url}/return`,
      scope: "openid email",
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      code_challenge: await openid.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: "S256",
    });
  }

  return async (request, response) => {
    const current = new URL(request.url, url);
    if (current.pathname === "/login") {
      const next = await start(Object.fromEntries(current.searchParams));
      return response.writeHead(302, { Location: next.href }).end();
    }
    try {
      const tokens = await openid.authorizationCodeGrant(config, current, checks);
      const claims = tokens.claims();
      const userinfo = await openid.fetchUserInfo(config, tokens.access_token, claims.sub);
      showJson(response, "Signed in", { claims, userinfo });
    } catch (error) {
      showJson(response, "Not signed in", { error: error.error ?? error.message });
    }
  };
}

const [upstreamServer, issuer] = await listen();
const [applicationServer, url] = await listen();
const upstream = { issuer, client_id: "eegauth", client_secret: `${randomUUID()} +%:` };
console.info = console.error;
console.log(JSON.stringify({ application: url, upstream }));

const input = createInterface({ input: process.stdin }).on("close", () => process.exit());
const registered = JSON.parse(await once(input, "line"));
upstreamServer.on("request", upstreamProvider(upstream, registered.upstream_redirect_uri));
applicationServer.on("request", await application(url, registered));
console.log("ready");
