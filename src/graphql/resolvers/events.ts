import { subscriptionField } from '../subscriptions/field.js';
import type { Resolvers } from '../types.generated.js';

export const eventResolvers: Resolvers = {
  Subscription: {
    modelChanged: subscriptionField('modelChange', ({ live, openStream }) =>
      live.openModelChangeFeed(openStream(0)),
    ),
  },
};
