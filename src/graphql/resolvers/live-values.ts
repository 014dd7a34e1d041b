import { watchValues } from '../../address-space/live/watch-values.js';
import { subscriptionField } from '../subscriptions/field.js';
import type { Resolvers, SubscriptionValueChangedArgs } from '../types.generated.js';

export const liveValueResolvers: Resolvers = {
  Subscription: {
    valueChanged: subscriptionField(
      'value',
      (audience, args: SubscriptionValueChangedArgs, { ua }) =>
        watchValues(ua, audience, args.ids, args),
    ),
    stateChanged: subscriptionField('state', ({ live, openStream }) =>
      live.openFeed(openStream(0)),
    ),
  },
};
