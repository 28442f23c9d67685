FROM node:22-slim AS build
WORKDIR /build
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-slim
ENV NODE_ENV=production
# auth.kerberos calls MIT's GSSAPI library.
RUN apt-get update \
  && apt-get install -y --no-install-recommends libgssapi-krb5-2 \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /build/package.json /opt/rinse/
COPY --from=build /build/node_modules /opt/rinse/node_modules
COPY --from=build /build/dist /opt/rinse/dist
COPY assets /opt/rinse/assets
COPY schema /opt/rinse/schema
COPY wsdl /opt/rinse/wsdl
COPY mappings /opt/rinse/mappings

# Mount or copy mappings/, wsdl/ and gateway.yaml here.
WORKDIR /etc/rinse
USER node
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=15s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:8080/health/live').then((response) => process.exit(response.ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["node", "/opt/rinse/dist/cli/main.js"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8080"]
