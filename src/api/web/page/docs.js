// Starts Swagger UI on the service's own document.

SwaggerUIBundle({
  url: "openapi.json",
  dom_id: "#swagger-ui",
  deepLinking: true,
  // By default it sends the document's address to a public validator.
  validatorUrl: null,
});
