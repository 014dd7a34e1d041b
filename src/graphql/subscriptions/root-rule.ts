import { GraphQLError, type ValidationRule } from 'graphql';

/** graphql-js 16 lets a directive take away a subscription's only field, and then fails on it. */
export const unconditionalRootRule: ValidationRule = (context) => ({
  Directive(node) {
    if (context.getParentType() !== context.getSchema().getSubscriptionType()) return;
    const message = `@${node.name.value} cannot be used at the root of a subscription.`;
    context.reportError(new GraphQLError(message, { nodes: node }));
  },
});
