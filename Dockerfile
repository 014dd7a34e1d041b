FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN node scripts/build.js

FROM node:24-alpine AS dependencies
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --omit=dev --ignore-scripts

FROM node:24-alpine
WORKDIR /app
COPY --from=dependencies /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json schema.graphql LICENSE deploy/healthcheck.js ./
COPY openapi openapi
COPY rule-packs rule-packs
RUN ln -s /app/dist/cli/main.js /usr/local/bin/uagate && mkdir /data && chown node:node /data

ENV NODE_ENV=production UAGATE_HOST=0.0.0.0 UAGATE_DATA_DIR=/data
# The user "node", by number so that Kubernetes can see that it is not root.
USER 1000:1000
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s CMD ["node", "/app/healthcheck.js"]
ENTRYPOINT ["uagate"]
