/** Reads an OpenAPI document as facts. */

function schemaFacts(place: string, schema): string[] {
  const fields = Object.entries(schema.properties ?? {});
  return [
    place,
    ...[schema.type ?? []].flat().map((type) => `${place} may be of type ${type}`),
    ...(schema.enum ?? []).map((value) => `${place} may be "${value}"`),
    ...(schema.anyOf ?? []).flatMap((alternative) => schemaFacts(place, alternative)),
    ...(schema.items ? schemaFacts(`${place}[]`, schema.items) : []),
    ...fields.flatMap(([name, field]) => schemaFacts(`${place}.${name}`, field)),
  ];
}

/** The fields, at any depth, that the schema does not allow to be left out. */
function requiredFields(place: string, schema): string[] {
  return [
    ...(schema.required ?? []).map((name) => `${place}.${name}`),
    ...(schema.items ? requiredFields(`${place}[]`, schema.items) : []),
    ...Object.entries(schema.properties ?? {}).flatMap(([name, field]) => requiredFields(`${place}.${name}`, field)),
  ];
}

const bodiesOf = (place: string, message) =>
  Object.entries(message?.content ?? {}).map(([type, { schema = {} }]) => ({ place: `${place} ${type}`, schema }));

function routesOf(document) {
  return Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { parameters = [], requestBody, responses }]) => {
      const route = `${method.toUpperCase()} ${path}`;
      return {
        route,
        parameters: parameters.map((one) => ({ ...one, place: `${route} takes ${one.in} ${one.name}` })),
        requests: bodiesOf(`${route} takes`, requestBody),
        statuses: Object.keys(responses).map((status) => `${route} gives ${status}`),
        responses: Object.entries(responses).flatMap(([status, body]) => bodiesOf(`${route} gives ${status}`, body)),
      };
    }),
  );
}

/** What a client may rely on: routes, parameters, and the fields of requests and responses. */
export function offersOf(document): string[] {
  return routesOf(document).flatMap(({ route, parameters, requests, statuses, responses }) => [
    route,
    ...statuses,
    ...[...parameters, ...requests, ...responses].flatMap(({ place, schema }) => schemaFacts(place, schema)),
    ...responses.flatMap(({ place, schema }) => requiredFields(place, schema)).map((field) => `${field} always`),
  ]);
}

/** What a client has to send today and did not have to before. A new route or object may demand what it likes. */
export function newDemands(released, current): string[] {
  const offered = new Set(offersOf(released));
  const demanded = new Set(demandsOf(released).map(({ demand }) => demand));
  return demandsOf(current)
    .filter(({ within, demand }) => offered.has(within) && !demanded.has(demand))
    .map(({ demand }) => demand);
}

function demandsOf(document) {
  return routesOf(document).flatMap(({ route, parameters, requests }) => [
    ...parameters.filter(({ required }) => required).map(({ place }) => ({ within: route, demand: place })),
    ...requests
      .flatMap(({ place, schema }) => requiredFields(place, schema))
      .map((field) => ({ within: field.replace(/\.\w+$/, ''), demand: field })),
  ]);
}
