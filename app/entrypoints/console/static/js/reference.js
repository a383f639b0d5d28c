// Starts Swagger UI. Without `validatorUrl: null` it would call swagger.io for a badge.

window.SwaggerUIBundle({
  url: "openapi.json",
  dom_id: "#reference",
  deepLinking: true,
  validatorUrl: null,
});
